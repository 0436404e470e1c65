"""The sources that reports cite, and the assumptions that several studies share."""

RAUSAND = "Rausand and Høyland (2004). System Reliability Theory, 2nd edition. Wiley."
BARLOW = "Barlow and Proschan (1975). Statistical Theory of Reliability and Life Testing. Holt, Rinehart and Winston."
RAUZY = "Rauzy (1993). New algorithms for fault trees analysis. Reliability Engineering and System Safety 40."
VESELY = "Vesely (1970). A time-dependent methodology for fault tree evaluation. Nuclear Engineering and Design 13."
ZIO = "Zio (2013). The Monte Carlo Simulation Method for System Reliability and Risk Analysis. Springer."
KUO = "Kuo, Prasad, Tillman and Hwang (2001). Optimal Reliability Design. Cambridge University Press."
SHAKED = "Shaked and Shanthikumar (2007). Stochastic Orders. Springer."
NAVARRO = "Navarro, del Águila, Sordo and Suárez-Llorens (2013), on orders between systems through their distortions."
SAMANIEGO = "Samaniego (2007). System Signatures and their Applications in Engineering Reliability. Springer."
COOLEN = (
    "Coolen and Coolen-Maturi (2012). Generalizing the signature to systems with multiple types of components. "
    "In Complex Systems and Dependability. Springer."
)
LAI = "Lai and Xie (2006). Stochastic Ageing and Dependence for Reliability. Springer."
MEEKER = "Meeker, Hahn and Escobar (2017). Statistical Intervals, 2nd edition. Wiley."
BALAKRISHNAN = "Balakrishnan and Cramer (2014). The Art of Progressive Censoring. Birkhäuser."
THERNEAU = "Therneau and Grambsch (2000). Modeling Survival Data: Extending the Cox Model. Springer."

TWO_STATES = "Each unit either works or has failed, and links and junctions never fail."
INDEPENDENT = "Units fail independently, unless a common cause or a dependent group joins their blocks."
REPAIRED = "No repair waits for a crew, and each leaves the unit as good as new. Units age while the system is down."
NO_REPAIR = "Nothing is repaired: a life ends at the system's first failure."
KNOWN_FIGURES = "The parts' figures are taken as known; their uncertainty is not carried into the result."
LIKE_SAMPLE = "The units on test are a random sample of one population, and fail independently."
FAIR_CENSORING = "When a unit is suspended or inspected says nothing about when it will fail."
SYSTEMS = (TWO_STATES, INDEPENDENT, REPAIRED, KNOWN_FIGURES)

SIMULATED = "What no exact method gives is simulated, and is then given with its 95% interval."
