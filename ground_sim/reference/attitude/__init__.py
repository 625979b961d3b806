"""Attitudes and turns in integers: the twin of csrc/attitude.

Unit vectors and quaternions are Q30, angles are radians in Q27, rates are radians a millisecond in
Q40, and accelerations are radians a millisecond squared in Q50.
"""
