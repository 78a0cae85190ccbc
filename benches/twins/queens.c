#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { ALL = (1 << 14) - 1 };

static long ways(long columns, long left, long right) {
  if (columns == ALL) return 1;
  long count = 0;
  for (long free = ALL & ~(columns | left | right); free != 0;) {
    long bit = free & -free;
    free -= bit;
    count += ways(columns | bit, (left | bit) << 1, (right | bit) >> 1);
  }
  return count;
}

int main(void) { printf("%ld\n", ways(0, 0, 0)); }
