#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { SIDE = 200 };

static void step(const double *from, double *to) {
  for (long row = 1; row < SIDE - 1; row++)
    for (long at = row * SIDE + 1; at < row * SIDE + SIDE - 1; at++)
      to[at] = 0.25 * (from[at - 1] + from[at + 1] + from[at - SIDE] + from[at + SIDE]);
}

static double *plate(void) {
  double *cells = malloc(SIDE * SIDE * sizeof *cells);
  for (long at = 0; at < SIDE * SIDE; at++) cells[at] = at < SIDE ? 100.0 : 20.0;
  return cells;
}

int main(void) {
  double *a = plate(), *b = plate();
  for (long round = 0; round < 3000; round++) step(a, b), step(b, a);
  printf("%ld\n", lrint(1e9 * a[20 * SIDE + 100]));
}
