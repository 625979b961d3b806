#include "geometry/fit.h"

/* Between the checks of a piece; the rest of SLP_TRACK_TOLERANCE_NRAD is for the ephemeris. */
#define FIT_TOLERANCE_Q30 6980 /* 6,500 nrad */

bool slp_fit_piece(const slp_access *access, const slp_scan *scan, uint32_t index, uint32_t count,
                   slp_cubic *cubic) {
    static const uint8_t node_quarters[4] = {0U, 1U, 3U, 4U};
    static const uint8_t check_tenths[5] = {1U, 4U, 5U, 6U, 9U}; /* where the error peaks */
    const uint32_t track_pieces = count / access->tracks;
    const uint32_t track = index / track_pieces;
    const int32_t piece_ms = SLP_PIECE_MS(scan->time_ms - scan->open_ms, (int32_t)track_pieces);
    const int32_t begin_ms = scan->open_ms + ((int32_t)(index % track_pieces) * piece_ms);
    const uint64_t pieces_per_ms_q52 = slp_divide((uint64_t)1U << 52, (uint64_t)piece_ms);
    slp_track_piece piece;
    for (uint32_t i = 0U; i < 4U; i++) {
        slp_track_offset(access, track, begin_ms + ((piece_ms / 4) * (int32_t)node_quarters[i]),
                         piece.samples[i]);
    }
    bool follows = slp_cubic_fit(&piece, cubic);
    for (uint32_t i = 0U; follows && (i < 5U); i++) {
        const int32_t into_ms = (piece_ms / 10) * (int32_t)check_tenths[i];
        const int32_t x_q32 =
            (int32_t)((int64_t)(((uint32_t)into_ms * pieces_per_ms_q52) >> 20) + INT32_MIN);
        int32_t fitted[3];
        int32_t offset_dm[3];
        int32_t error[3];
        for (uint32_t axis = 0U; axis < 3U; axis++) {
            fitted[axis] = slp_cubic_axis(cubic, axis, x_q32);
        }
        slp_track_offset(access, track, begin_ms + into_ms, offset_dm);
        (void)slp_normalise(fitted);
        slp_cross_q30(fitted, offset_dm, error);
        follows = slp_normalise(error) <= slp_mul_q30(slp_normalise(offset_dm), FIT_TOLERANCE_Q30);
    }
    return follows;
}
