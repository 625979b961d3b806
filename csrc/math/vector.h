/* Vectors to about 1e-8, for finding windows. */
#ifndef SLP_VECTOR_H
#define SLP_VECTOR_H

#include "math/fixed.h"

#define SLP_ONE_Q30 0x40000000

/* a b / 2^30, to the nearest. */
int32_t slp_mul_q30(int32_t a, int32_t b);

/* One vector is Q30 and no longer than 1; the result has the unit of the other. */
int32_t slp_dot_q30(const int32_t a[3], const int32_t b[3]);
void slp_cross_q30(const int32_t a[3], const int32_t b[3], int32_t product[3]);

/* Scales a vector shorter than 2^30 to Q30 unit length, and returns the length that it had. The
 * zero vector stays as it is. */
int32_t slp_normalise(int32_t vector[3]);

#endif
