/* Constant tables. The reference computes the same from these formulas. */
#ifndef SLP_TABLES_H
#define SLP_TABLES_H

#include <stdint.h>

/* (max(i, 9) / 128)^(-1/2), to the nearest. */
extern const uint16_t slp_inverse_root_q14[129];

/* (1 + i / 64)^(1/4), rounded up. */
extern const uint32_t slp_fourth_root_q20[65];

/* 2^((1 - i) / 4) (1 + 1e-5), rounded up. The last factor outweighs the error of interpolating in
 * the table above, so that an angle is never too small. */
extern const uint32_t slp_octave_root_q31[32];

/* sqrt(angle / chord) where chord^2 = i / 16, rounded up. */
extern const uint32_t slp_arc_factor_q20[34];

#endif
