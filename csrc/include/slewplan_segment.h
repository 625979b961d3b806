/* The control task's side: all that it needs to fly without the planner.
 *
 *     slp_read_mailbox   what to fly now. Call it from the control task, or from an interrupt.
 *
 * The executive of slewplan_executive.h fills the mailbox with flight segments. A segment holds
 * what is committed, then a turn home, then an orbit at home. These calls link without the planner,
 * keep nothing on the side, and never wait. docs/embedding/executive.md has the whole picture. */
#ifndef SLEWPLAN_SEGMENT_H
#define SLEWPLAN_SEGMENT_H

#include "slewplan_attitude.h"

#ifdef __cplusplus
extern "C" {
#endif

#define SLP_SEGMENT_GRACE_MS 1000 /* a segment can be read so long before it was made */

/* Plain data, to copy at will. It is the same on every processor as long as each word keeps its
 * value. Its last words are a code that corrects one flipped bit, and finds two. */
typedef struct slp_flight_segment {
    uint32_t words[1024];
} slp_flight_segment;

enum {
    SLP_CAMERA_ON = 1,      /* take the image of guidance.id */
    SLP_TRANSMITTER_ON = 2, /* send now; with an antenna, to `station` */
    SLP_RUN_OUT = 4,        /* what was committed is over, and the planning task is late */
    SLP_EXPIRED = 8,        /* the orbit is not known this far, so home is a guess */
    SLP_LEAVING_SUN = 16,   /* the body was in the Sun's cone, or could not stop short of it */
    SLP_BIT_CORRECTED = 32  /* a bit of the segment has flipped. The answer is right. */
};

typedef struct slp_command {
    slp_guidance guidance;
    uint32_t flags;   /* SLP_CAMERA_ON and the like */
    uint32_t station; /* its id, or 0 */
} slp_command;

/* Stores what is to be flown at `time_ms`. That depends on the segment and the time alone.
 *
 * Returns SLP_OK; SLP_E_NO_SEGMENT if it is all zeros; SLP_E_CORRUPT if several bits have flipped;
 * SLP_E_SAVE_VERSION if a later release made it; SLP_E_TIME for a time before its grace, or past
 * the limit of the clock; or SLP_E_NULL. Cost: constant. */
slp_status slp_read_segment(const slp_flight_segment *segment, int64_t time_ms,
                            slp_command *command);

/* Passes segments from one publisher to one reader. All zeros is an empty one. The members are the
 * core's own. */
typedef struct slp_mailbox {
    uint32_t offered;
    uint32_t taken;
    uint32_t reading;
    uint32_t last_read;
    slp_flight_segment segments[2];
} slp_mailbox;

/* slp_read_segment on the segment in force. `time_ms` is the present, and does not go back.
 *
 * It may pre-empt the publisher at any instruction. The two may also run on different cores if the
 * mailbox is in coherent memory, and the compiler has GCC's __atomic built-ins, as GCC and Clang
 * do. With another compiler it is safe on one core only. Cost: constant. */
slp_status slp_read_mailbox(slp_mailbox *mailbox, int64_t time_ms, slp_command *command);

/* Puts a copy of the segment in force. The executive does this itself; call it on an attitude
 * computer that is sent segments.
 *
 * Each segment parts from the one before it at some time. If the mailbox has already been read past
 * that time, the new segment would make the guidance jump, and so the old one stays.
 *
 * Returns SLP_OK; SLP_E_TIME if it came too late; SLP_E_BUSY, with nothing done, while another core
 * is in the read that decides on the last one; or an error of slp_read_segment. Cost: constant. */
slp_status slp_publish_segment(slp_mailbox *mailbox, const slp_flight_segment *segment);

#ifdef __cplusplus
}
#endif

#endif
