"""The three models of Nakamura, Yoshii and Sagayama (SMC 2016): merged-output, note and metrical HMMs."""
