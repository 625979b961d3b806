#include "math/angle.h"

#define QUARTER_TURN 0x40000000U
#define TURNS_PER_UDEG_Q59 1601279868

uint32_t slp_turn_of_udeg(int32_t angle_udeg) {
    return (uint32_t)(uint64_t)(((int64_t)angle_udeg * TURNS_PER_UDEG_Q59) >> 27);
}

SLP_INLINE int32_t sine_q30(uint32_t turn) {
    /* Taylor's series for sin(x pi / 2), from x^13 down. */
    static const int32_t terms_q30[7] = {61,       -3864,      172272,    -5026995,
                                         85569306, -693598668, 1686629713};
    const uint32_t in_half = turn & ((2U * QUARTER_TURN) - 1U);
    const int32_t x_q30 =
        (int32_t)((in_half > QUARTER_TURN) ? ((2U * QUARTER_TURN) - in_half) : in_half);
    const int32_t square_q30 = slp_mul_q30(x_q30, x_q30);
    int32_t sum_q30 = 0;
    for (uint32_t i = 0U; i < 7U; i++) {
        sum_q30 = terms_q30[i] + slp_mul_q30(sum_q30, square_q30);
    }
    return slp_mul_q30(sum_q30, (turn == in_half) ? x_q30 : -x_q30);
}

void slp_angle_of_turn(uint32_t turn, slp_angle *angle) {
    angle->sine_q30 = sine_q30(turn);
    angle->cosine_q30 = sine_q30(turn + QUARTER_TURN);
}

void slp_turn_pair(int32_t sine_q30, int32_t cosine_q30, int32_t *x, int32_t *y) {
    const int64_t half = SLP_ONE_Q30 / 2;
    const int64_t turned_x = ((int64_t)*x * cosine_q30) - ((int64_t)*y * sine_q30);
    const int64_t turned_y = ((int64_t)*x * sine_q30) + ((int64_t)*y * cosine_q30);
    *x = (int32_t)((turned_x + half) >> 30);
    *y = (int32_t)((turned_y + half) >> 30);
}
