"""The slewplan C core from Python: arrays in, plan out."""
