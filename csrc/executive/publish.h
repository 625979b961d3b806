/* Between the mailbox and the executive's own copy of the course. */
#ifndef SLP_PUBLISH_H
#define SLP_PUBLISH_H

#include "executive/state.h"

/* Copies the segment in force. If there is none, the course has no legs, and its duties and
 * contacts are the record's, all cut. True if a flipped bit had to be corrected. */
bool slp_course_read_back(slp_executive *executive);

/* For a course that has been moved on to the planner's time, before it is changed. */
void slp_course_begin(slp_executive *executive);

/* Writes the journal's record, and then offers the course, if it has legs. With `put_off`, it has
 * yet to follow a new model or table. */
void slp_course_publish(slp_executive *executive, bool put_off);

#endif
