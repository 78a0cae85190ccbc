#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { SIZE = 200 };

static double **matrix(void) {
  double **rows = malloc(SIZE * sizeof *rows);
  for (long i = 0; i < SIZE; i++) rows[i] = calloc(SIZE, sizeof(double));
  return rows;
}

static double **product(double **a, double **b) {
  double **c = matrix();
  for (long i = 0; i < SIZE; i++)
    for (long k = 0; k < SIZE; k++) {
      double *to = c[i], factor = a[i][k], *from = b[k];
      for (long j = 0; j < SIZE; j++) to[j] += factor * from[j];
    }
  return c;
}

int main(void) {
  double **a = matrix(), **p = a;
  for (long i = 0; i < SIZE; i++)
    for (long j = 0; j < SIZE; j++) a[i][j] = (1.0 + i * j % 13) / 1300.0;
  for (long round = 0; round < 50; round++) p = product(p, a);
  printf("%ld\n", (long)floor(1e12 * p[7][11]));
}
