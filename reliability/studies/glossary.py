"""Terms of art that label results, each in a plain sentence. The window shows them as tooltips."""

import re

TERMS = {
    "Accuracy": "The chance that a valid tolerance limit is not needlessly low.",
    "AIC": "A score that rewards fit and charges for each parameter. Lower is better.",
    "AICc": "The AIC, corrected for few units. Lower is better, and a difference under 2 means little.",
    "Availability": "The chance that it works at a given moment, repairs counted.",
    "B-life": "The age by which a given share has failed: 10% by the B10 life.",
    "Birnbaum": "The chance that the system stands or falls with this block.",
    "Criticality": "The share of the system's failure that would go if this block never failed.",
    "Cut set": "Blocks that bring the system down if they all fail.",
    "Effective draws": "How many independent draws the sampler's output is worth. 400 are enough.",
    "Fill rate": "The share of the demands for a spare that find one on the shelf.",
    "Fussell–Vesely": "The chance that a failure of the system involves a cut set with this block.",
    "Hazard": "The rate of failure at an age, among those that have reached it.",
    "Hazard ratio": "How many times as fast units fail, for one step of the covariate.",
    "Kolmogorov–Smirnov distance": "The widest gap between the fitted and the observed share failed.",
    "Log-likelihood": "How probable the data are under the fit, as a logarithm. Higher is better.",
    "LR": "Limits from the likelihood ratio. With few failures, trust these before Wald's.",
    "Mean availability": "The expected share of the time so far for which it has worked.",
    "MSE": "Mean squared error: an estimate's variance plus its squared bias.",
    "MTBF": "Mean time between failures. A part's leaves out the down time, as in IEC 60050; a system's includes it.",
    "MTTF": "Mean time to failure, if nothing is repaired.",
    "MTTFF": "Mean time to the system's first failure, from new, while failed units are repaired.",
    "No outage": "Reliability with repair: the chance of no stop in that time, while failed units are repaired.",
    "Odds ratio": "How many times as high the odds of failing are, for one step of the covariate.",
    "Outage": "One stop of the whole system, however long.",
    "Path set": "Blocks that keep the system up if they all work.",
    "PFD": "Probability of failure on demand: the chance that a safety function is down when it is called on.",
    "PFDavg": "The probability of failure on demand, averaged over the time between proof tests.",
    "PFH": "How often a safety function fails dangerously, per hour, on average.",
    "Proven": "Shown by an exact method, not only found by a search or checked at many points.",
    "RAW": "Risk achievement worth: how many times as likely the system is to fail while this block is down.",
    "Reliability": "The chance that it has not failed by a given time.",
    "Reliability with repair": "The chance that the system has not stopped yet, while failed units are repaired.",
    "Reversed hazard": "The chance of having failed just now, among those that have failed by now.",
    "RRW": "Risk reduction worth: how many times less likely the system would fail if this block never did.",
    "R̂": "How far the sampler's chains disagree. Up to 1.01 is good.",
    "SIL": "Safety integrity level, by PFDavg: 1 below 0.1, 2 below 0.01, 3 below 0.001 and 4 below 0.0001.",
    "Structural": "Birnbaum's measure with every block equally likely to work or fail: the layout alone.",
    "Usual stochastic": "One design is at least as reliable as the other at every age.",
    "Production availability": "The share of the demand that is delivered, partial output counted.",
    "P90": "The output that nine histories in ten reach. P50 is the median, and one in ten reaches P10.",
    "Wald": "Limits from the standard error. They need many failures.",
}


def explanation(label: str) -> str:
    """What the longest term in a label means; empty if it holds none."""
    found = [term for term in TERMS if re.search(rf"(?<!\w){term}s?(?!\w)", label, 0 if term.isupper() else re.I)]
    return f"{(term := max(found, key=len))}: {TERMS[term]}" if found else ""
