/* The core's arithmetic as a shared library, with a name for each inline function under test. */
#include "geometry/track.c"
#include "math/angle.c"
#include "math/fixed.c"
#include "math/tables.c"
#include "math/vector.c"
#include "model/maneuver.c"

uint32_t leading_zeros(uint32_t value) {
    return slp_leading_zeros(value);
}

uint32_t root_angle_q29(uint32_t chord2_q30) {
    return slp_root_angle_q29(chord2_q30);
}

int32_t inverse_length_q29(int32_t square_q28) {
    return slp_inverse_length_q29(square_q28);
}
