#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static void sort(long *v, long low, long high) {
  if (low >= high) return;
  long pivot = v[(low + high) / 2], i = low, j = high;
  while (i <= j) {
    if (v[i] < pivot) i++;
    else if (v[j] > pivot) j--;
    else {
      long kept = v[i];
      v[i++] = v[j];
      v[j--] = kept;
    }
  }
  sort(v, low, j);
  sort(v, i, high);
}

int main(void) {
  long size = 2000000, *numbers = malloc(size * sizeof *numbers);
  for (long i = 0, x = 1; i < size; i++, x = x * 48271 % 2147483647) numbers[i] = x;
  sort(numbers, 0, size - 1);
  printf("%ld\n", numbers[size / 3]);
}
