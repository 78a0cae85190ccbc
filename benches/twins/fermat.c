#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static long power(long base, long exponent, long m) {
  long result = 1;
  for (; exponent != 0; exponent /= 2) {
    if (exponent & 1) result = (__int128)result * base % m;
    base = (__int128)base * base % m;
  }
  return result;
}

int main(void) {
  long count = 0;
  for (long n = 100000000000000001; n <= 100000000000800000; n += 2)
    count += power(2, n - 1, n) == 1;
  printf("%ld\n", count);
}
