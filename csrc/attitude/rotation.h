/* Rotations: quaternions (x, y, z, scalar) that turn body axes into those of their base, and
 * rotation vectors. All are good to about 1e-7. */
#ifndef SLP_ROTATION_H
#define SLP_ROTATION_H

#include "attitude/arithmetic.h"

typedef struct slp_rotation {
    int32_t parts[4];
} slp_rotation;

/* `first`, and then `second` about the axes that `first` leaves. `product` may be either. */
void slp_rotation_then(const slp_rotation *first, const slp_rotation *second,
                       slp_rotation *product);

void slp_rotation_invert(const slp_rotation *rotation, slp_rotation *inverse);

/* The rotation that takes `from` to `to`. Its scalar is not negative: it goes the short way. */
void slp_rotation_between(const slp_rotation *from, const slp_rotation *to, slp_rotation *between);

/* A vector along the axes of the base, as the body sees it. */
void slp_rotation_into_body(const slp_rotation *rotation, const int32_t vector[3],
                            int32_t in_body[3]);

/* The rotation whose body has these unit axes. */
void slp_rotation_of_axes(const int32_t *const axes[3], slp_rotation *rotation);

/* `base`, turned by a rotation vector of up to 5.6 radians. */
void slp_rotation_turned(const slp_rotation *base, const int32_t vector[3], slp_rotation *turned);

/* The vector of a rotation whose scalar is not negative. */
void slp_rotation_vector(const slp_rotation *rotation, int32_t vector[3]);

/* How fast `vector`, which is that of `rotation`, changes when the body has this rate. */
void slp_vector_rate(const slp_rotation *rotation, const int32_t vector[3],
                     const int32_t body_rate[3], int32_t vector_rate[3]);

/* The other way round. */
void slp_body_rate(const int32_t vector[3], const int32_t vector_rate[3], int32_t body_rate[3]);

#endif
