#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

struct ball { double x, y, dx, dy; };

static void move(struct ball *b) {
  b->dy -= 0.0098;
  b->x += b->dx * 0.01;
  b->y += b->dy * 0.01;
  if (b->x < 0.0 || b->x > 100.0) b->dx = -b->dx;
  if (b->y < 0.0) b->dy = fabs(b->dy);
}

int main(void) {
  struct ball *balls[1000];
  for (long i = 0; i < 1000; i++) {
    balls[i] = malloc(sizeof(struct ball));
    *balls[i] = (struct ball){i * 0.09375, 1.0 + i % 17, i % 7 - 3.5, 0.5};
  }
  for (long step = 0; step < 80000; step++)
    for (long i = 0; i < 1000; i++) move(balls[i]);
  double sum = 0.0;
  for (long i = 0; i < 1000; i++) sum = sum + balls[i]->x + balls[i]->y;
  printf("%ld\n", lrint(sum * 1000.0));
}
