"""Views of studies, all made from their declarations."""
