"""The three HMMs of E. Nakamura, K. Yoshii and S. Sagayama (SMC 2016), called "the paper" in this package."""
