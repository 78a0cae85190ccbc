/* The functions that the programs beside this file call. */

#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

/* What C has been given, as its own type reads it; and a result with other bits above it. */
#define INTEGER(name, type) \
    double take_##name(type n) { return (double)n; } \
    type same_##name(type n) { return n; }
INTEGER(i8, int8_t) INTEGER(u8, uint8_t) INTEGER(i16, int16_t) INTEGER(u16, uint16_t)
INTEGER(i32, int32_t) INTEGER(u32, uint32_t) INTEGER(i64, int64_t) INTEGER(u64, uint64_t)

uint64_t pattern(void) { return 0xf1e2d3c4b5a69788; }
uint64_t scatter(uint64_t n) { return n * 0x9e3779b97f4a7c15; }
float halve_float(float x) { return x / 2; }
double halve_double(double x) { return x / 2; }
double mixed(int a, double b, int8_t c, float d, long e) { return a + 2 * b + 3 * c + 4 * d + 5 * e; }

/* More arguments of each class than any processor has registers for. */
#define MANY int8_t a, double b, uint16_t c, float d, int e, double f, long g, double h, int8_t i, \
    float j, int k, double l, long m, double n, int16_t o, float p, int8_t q, double r, int s, float t
double many(MANY) {
    double all[] = {a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s, t}, sum = 0;
    for (int at = 0; at < 20; at++) sum += all[at] * (at + 1);
    return sum;
}
double call_many(double (*callback)(MANY)) {
    return callback(-1, 2.5, 65535, 4.5, -5, 6.5, 7, 8.5, -9, 10.5, 11, 12.5, 13, 14.5, -15, 16.5, 17,
                    18.5, 19, 20.5);
}
float last_float(long a, long b, long c, long d, long e, long f, long g, long h, float *i) {
    return i ? i[a + b + c + d + e + f + g + h] : -1;
}

void fill(uint8_t *bytes, int count, int first) {
    for (int at = 0; at < count; at++) bytes[at] = first + at;
}

long twice(long (*callback)(long), long n) { return callback(callback(n)); }
float through_float(float (*callback)(float), float x) { return callback(x) + 1; }
const char *through_text(const char *(*callback)(const char *), const char *text) {
    const char *first = callback(text);
    callback(text);
    return first;
}

/* Holds `bytes` and `text` across the callbacks, and writes to the first after each. */
int hold(uint8_t *bytes, const char *text, void (*callback)(int)) {
    int at = 0;
    for (; text[at]; at++) {
        callback(at);
        bytes[at] = text[at];
    }
    return at;
}

/* The callback is not among the arguments, so nothing at the call shows that it will be made. */
static double (*stored)(double);
void store(double (*callback)(double)) { stored = callback; }
double maybe_call_stored(double x, int calls) { return calls ? stored(x) + stored(x) : x; }

static uint8_t *kept;
void keep(uint8_t *bytes) { kept = bytes; }
void write_kept(int byte) { *kept = byte; }

static void *run_stored(void *result) {
    *(double *)result = stored(1);
    return NULL;
}
double call_stored_on_a_thread(void) {
    pthread_t thread;
    double result = -1;
    pthread_create(&thread, NULL, run_stored, &result);
    pthread_join(thread, NULL);
    return result;
}

static void report_stored(void) { printf("at exit: %g\n", stored(1)); }
void call_stored_at_exit(void) { atexit(report_stored); }

long use_stack(long kilobytes) {
    volatile char frame[1024];
    frame[0] = 1;
    return kilobytes ? use_stack(kilobytes - 1) + frame[0] : 0;
}
