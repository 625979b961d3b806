#include "geometry/site.h"

bool slp_site_is_valid(const slp_site_entry *site) {
    return slp_within(site->lat_udeg, -SLP_RIGHT_ANGLE_UDEG, SLP_RIGHT_ANGLE_UDEG) &&
           slp_within(site->lon_udeg, -4 * SLP_RIGHT_ANGLE_UDEG, 4 * SLP_RIGHT_ANGLE_UDEG) &&
           slp_within(site->height_m, -SLP_MAX_SITE_HEIGHT_M, SLP_MAX_SITE_HEIGHT_M);
}

/* a / sqrt(1 - k), as a series in k = (e sin)^2. */
int32_t slp_prime_vertical_dm(int32_t sine_q30) {
    const int32_t k_q30 =
        slp_mul_q30(slp_mul_q30(sine_q30, sine_q30), SLP_ECCENTRICITY_SQUARED_Q30);
    int32_t vertical_dm = SLP_EQUATOR_RADIUS_DM;
    for (int32_t twice = 6; twice > 0; twice -= 2) {
        vertical_dm =
            SLP_EQUATOR_RADIUS_DM + slp_mul_q30(vertical_dm, (k_q30 * (twice - 1)) / twice);
    }
    return vertical_dm;
}

void slp_place_of(const slp_site_entry *site, slp_place *place) {
    slp_angle_of_turn(slp_turn_of_udeg(site->lat_udeg), &place->latitude);
    const int32_t sine_q30 = place->latitude.sine_q30;
    const int32_t vertical_dm = slp_prime_vertical_dm(sine_q30);
    const int32_t raised_dm = vertical_dm + (10 * site->height_m);
    place->from_axis_dm = slp_mul_q30(raised_dm, place->latitude.cosine_q30);
    place->north_dm =
        slp_mul_q30(raised_dm - slp_mul_q30(vertical_dm, SLP_ECCENTRICITY_SQUARED_Q30), sine_q30);
    place->longitude_turn = slp_turn_of_udeg(site->lon_udeg);
}

void slp_place_at(const slp_place *place, uint32_t earth_turn, int32_t position_dm[3],
                  int32_t up_q30[3]) {
    slp_angle meridian;
    slp_angle_of_turn(earth_turn + place->longitude_turn, &meridian);
    position_dm[0] = slp_mul_q30(place->from_axis_dm, meridian.cosine_q30);
    position_dm[1] = slp_mul_q30(place->from_axis_dm, meridian.sine_q30);
    position_dm[2] = place->north_dm;
    up_q30[0] = slp_mul_q30(place->latitude.cosine_q30, meridian.cosine_q30);
    up_q30[1] = slp_mul_q30(place->latitude.cosine_q30, meridian.sine_q30);
    up_q30[2] = place->latitude.sine_q30;
}
