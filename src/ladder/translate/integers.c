/* A j program, and a CK machine that runs it. Build it with: cc -o program program.c
 *
 * The file has three parts: integers of any size, the machine, and the program. */

#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static _Noreturn void fail(const char *format, ...) {
    va_list rest;
    va_start(rest, format);
    fputs("error: ", stderr);
    vfprintf(stderr, format, rest);
    fputs("\n", stderr);
    va_end(rest);
    exit(1);
}

/* Nothing is ever freed, so a long run is stopped before it fills the memory. */
#ifndef MAX_BYTES
#define MAX_BYTES (1ull << 30)
#endif

static void *allocate(size_t bytes) {
    static unsigned long long total;
    void *memory = (total += bytes) > MAX_BYTES ? NULL : calloc(1, bytes);
    if (!memory) fail("out of memory; -DMAX_BYTES=N sets the limit");
    return memory;
}

/* ---- Integers, by the methods of primary school ---- */

/* The sign is 1 or -1. The lowest decimal digit comes first, and zero has none. */
typedef struct { int sign, length; char *digits; } Integer;

static Integer blank(int sign, int length) {
    return (Integer){sign, length, allocate(length + 1)};
}

static Integer trimmed(Integer n) {
    while (n.length > 0 && n.digits[n.length - 1] == 0) n.length--;
    if (n.length == 0) n.sign = 1;
    return n;
}

static int digit(Integer n, int i) { return i < n.length ? n.digits[i] : 0; }

static Integer parse(const char *text) {
    bool negative = *text == '-';
    Integer n = blank(negative ? -1 : 1, (int)strlen(text) - negative);
    for (int i = 0; i < n.length; i++) n.digits[i] = text[negative + n.length - 1 - i] - '0';
    return trimmed(n);
}

static char *decimal(Integer n) {
    char *text = allocate(n.length + 3), *end = text;
    if (n.sign < 0) *end++ = '-';
    for (int i = n.length ? n.length - 1 : 0; i >= 0; i--) *end++ = '0' + digit(n, i);
    return text;
}

/* Whether |a| < |b|. */
static bool smaller(Integer a, Integer b) {
    int i = a.length > b.length ? a.length : b.length;
    while (i > 0 && digit(a, i) == digit(b, i)) i--;
    return digit(a, i) < digit(b, i);
}

static Integer negate(Integer n) { return trimmed((Integer){-n.sign, n.length, n.digits}); }

static Integer add(Integer a, Integer b) {
    if (smaller(a, b)) return add(b, a);
    Integer sum = blank(a.sign, a.length + 1);
    for (int i = 0, carry = 0; i < sum.length; i++) {
        int column = digit(a, i) + a.sign * b.sign * digit(b, i) + carry;
        carry = column < 0 ? -1 : column / 10;
        sum.digits[i] = column - 10 * carry;
    }
    return trimmed(sum);
}

static Integer multiply(Integer a, Integer b) {
    Integer product = blank(a.sign * b.sign, a.length + b.length);
    for (int i = 0; i < a.length; i++)
        for (int j = 0, carry = 0; j <= b.length; j++) {
            int column = product.digits[i + j] + digit(a, i) * digit(b, j) + carry;
            carry = column / 10;
            product.digits[i + j] = column % 10;
        }
    return trimmed(product);
}

/* Long division, which truncates toward zero. */
static Integer divide(Integer a, Integer b) {
    if (b.length == 0) fail("division by zero");
    Integer quotient = blank(a.sign * b.sign, a.length), rest = blank(1, 0), ten = parse("10");
    Integer minus_b = {-1, b.length, b.digits};
    for (int i = a.length - 1; i >= 0; i--) {
        rest = add(multiply(rest, ten), (Integer){1, 1, a.digits + i});
        for (; !smaller(rest, b); quotient.digits[i]++) rest = add(rest, minus_b);
    }
    return trimmed(quotient);
}
