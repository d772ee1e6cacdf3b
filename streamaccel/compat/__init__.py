"""The functions of three R packages, as thin calls into the machines."""
