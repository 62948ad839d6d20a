/* A cuff's controller as a microcontroller would run it: call step() with each new sample.
 * It knows nothing of the simulator. c_controller.py runs it there. */

#include <math.h>
#include <stdbool.h>

typedef struct {
    bool pump_on, valve_shut, done;
    float sbp, dbp; /* 0 for no reading */
} outputs;

enum { WINDOWS = 100 };
static const float WINDOW_S = 1.2f; /* holds a beat, down to 50 a minute */

static struct {
    enum { ZERO, FILL, BLEED, VENT, DONE } phase;
    outputs out;
    float zero, since_s, last_s, level, low, high, mark, mark_s;
    float cuff[WINDOWS], pulse[WINDOWS];
    int windows;
} s;

void reset(void) { s = (__typeof__(s)){0}; }

static void enter(int phase, float time) { s.phase = phase, s.since_s = s.mark_s = time; }

/* Where the pulses have shrunk to a fixed share of their largest, on either side of it. */
static void estimate(void)
{
    int peak = 2; /* The first windows hold the pump's stop. */
    for (int i = peak; i < s.windows; i++)
        if (s.pulse[i] > s.pulse[peak]) peak = i;
    int above = peak, below = peak;
    while (above > 2 && s.pulse[above] > 0.55f * s.pulse[peak]) above--;
    while (below < s.windows && s.pulse[below] > 0.8f * s.pulse[peak]) below++;
    if (above > 2 && below < s.windows) s.out.sbp = s.cuff[above], s.out.dbp = s.cuff[below];
}

static void record(float mmhg, float time)
{
    s.level += (mmhg - s.level) * fminf((time - s.last_s) / 0.5f, 1);
    s.low = fminf(s.low, mmhg - s.level), s.high = fmaxf(s.high, mmhg - s.level);
    if (time - s.since_s >= WINDOW_S * (s.windows + 1) && s.windows < WINDOWS) {
        s.cuff[s.windows] = s.level, s.pulse[s.windows++] = s.high - s.low;
        s.low = INFINITY, s.high = -INFINITY;
    }
}

outputs step(float pressure, float time)
{
    if (s.phase == ZERO) s.zero = pressure, enter(FILL, time);
    float mmhg = pressure - s.zero;
    if (fabsf(mmhg - s.mark) > 1.5f) s.mark = mmhg, s.mark_s = time;
    /* Written so that NaN fails. */
    if (!(mmhg < 250 && time < 120 && time - s.mark_s < 2)) enter(DONE, time);

    if (s.phase == FILL && mmhg > 190) s.level = mmhg, enter(BLEED, time);
    if (s.phase == BLEED) record(mmhg, time);
    if (s.phase == BLEED && mmhg < 45) enter(VENT, time);
    if (s.phase == VENT && (mmhg < 10 || time - s.since_s > 3)) {
        /* Only tubing empties at once, and behind a stuck valve nothing does. */
        if (mmhg < 10 && time - s.since_s > 0.15f) estimate();
        enter(DONE, time);
    }
    s.last_s = time;
    s.out.pump_on = s.phase == FILL;
    s.out.valve_shut = s.phase == FILL || s.phase == BLEED;
    s.out.done = s.phase == DONE;
    return s.out;
}
