#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static double simpson(double (*f)(double), double from, double to, long steps) {
  double h = (to - from) / steps, sum = 0.0;
  for (long i = 0; i < steps; i++) {
    double x = from + i * h;
    sum = sum + f(x) + 4.0 * f(x + h / 2.0) + f(x + h);
  }
  return sum * h / 6.0;
}

static double arc(double x) { return sqrt(1.0 + x * x); }
static double bell(double x) { return 1.0 / (1.0 + x * x); }

int main(void) {
  double total = 0.0;
  for (long k = 1; k <= 300; k++)
    total = total + simpson(arc, 0.0, k, 50000) + simpson(bell, 0.0, k, 50000);
  printf("%ld\n", lrint(total * 1000.0));
}
