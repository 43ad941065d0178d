"""The experiment of Mizumoto et al. (2012), section 5."""
