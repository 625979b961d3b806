#include "math/vector.h"

#include "math/tables.h"

SLP_ONE_COPY int32_t slp_mul_q30(int32_t a, int32_t b) {
    return (int32_t)((((int64_t)a * b) + (SLP_ONE_Q30 / 2)) >> 30);
}

static int64_t wide_dot(const int32_t a[3], const int32_t b[3]) {
    return ((int64_t)a[0] * b[0]) + ((int64_t)a[1] * b[1]) + ((int64_t)a[2] * b[2]);
}

int32_t slp_dot_q30(const int32_t a[3], const int32_t b[3]) {
    return (int32_t)(wide_dot(a, b) >> 30);
}

void slp_cross_q30(const int32_t a[3], const int32_t b[3], int32_t product[3]) {
    uint32_t next = 1U;
    uint32_t last = 2U;
    for (uint32_t axis = 0U; axis < 3U; axis++) {
        product[axis] = slp_mul_q30(a[next], b[last]) - slp_mul_q30(a[last], b[next]);
        next = last;
        last = axis;
    }
}

int32_t slp_normalise(int32_t vector[3]) {
    uint64_t square = (uint64_t)wide_dot(vector, vector);
    int32_t factor = 1;
    if (square == 0U) {
        return 0;
    }
    while ((uint32_t)(square >> 58) == 0U) {
        square <<= 2;
        factor *= 2;
    }
    /* 1 / length: each of Newton's steps doubles the table's six good bits. */
    const int32_t square_q30 = (int32_t)(square >> 30);
    int32_t inverse_q29 = (int32_t)slp_inverse_root_q14[square_q30 >> 23] * 0x8000;
    for (uint32_t step = 0U; step < 3U; step++) {
        const int32_t one_q28 = slp_mul_q30(slp_mul_q30(inverse_q29, square_q30), inverse_q29);
        inverse_q29 += slp_mul_q30(inverse_q29, ((1 << 28) - one_q28) * 2);
    }
    for (uint32_t axis = 0U; axis < 3U; axis++) {
        vector[axis] = slp_mul_q30(vector[axis] * factor * 2, inverse_q29);
    }
    return slp_mul_q30(square_q30 * 2, inverse_q29) / factor;
}
