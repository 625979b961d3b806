/* Sines and cosines to about 1e-8. */
#ifndef SLP_ANGLE_H
#define SLP_ANGLE_H

#include "math/vector.h"

#define SLP_RIGHT_ANGLE_UDEG 90000000

typedef struct slp_angle {
    int32_t sine_q30;
    int32_t cosine_q30;
} slp_angle;

/* A "turn" is an angle of which 2^32 make a circle. */
uint32_t slp_turn_of_udeg(int32_t angle_udeg);
void slp_angle_of_turn(uint32_t turn, slp_angle *angle);

/* Turns the point (x, y) by an angle, from the x axis toward the y axis. */
void slp_turn_pair(int32_t sine_q30, int32_t cosine_q30, int32_t *x, int32_t *y);

#endif
