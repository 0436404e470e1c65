"""The study framework: typed inputs in, a result out, declared once."""
