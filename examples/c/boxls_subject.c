/* The method of spec/method.md, served over spec/protocol.md. Comments cite its rules.
 *
 *   cc -std=c99 -O2 -Wall -Wextra -Werror -ffp-contract=off boxls_subject.c -o boxls_subject -lm
 *   boxls conform -- ./boxls_subject
 */
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* ---- The method ---- */

typedef struct {
    double (*f)(const double *x, int n);
    int n;
    double *x, *lower, *upper, *step; /* x and step are updated in place */
    double gamma, delta, theta, c;
    double xtol, maxiter, maxfev; /* a negative xtol or an infinite budget never stops the run */
    double fx, nfev;              /* set by minimize */
    int stopped;
} Run;

/* Move x[i] to `target` if that lowers f by gamma * s^2. Return whether it moved. */
static int try_move(Run *r, int i, double target, double s) {
    if (!isfinite(target) || r->nfev >= r->maxfev) r->stopped = 1; /* S3, S2 */
    if (r->stopped) return 0;
    double previous = r->x[i];
    r->x[i] = target;
    double value = r->f(r->x, r->n);
    r->nfev++;
    if (!(value < r->fx && r->fx - value >= r->gamma * (s * s))) { /* F3, F4 */
        r->x[i] = previous;
        return 0;
    }
    r->fx = value;
    r->stopped = value == -INFINITY; /* S3 */
    return 1;
}

/* F2: the coordinate one step from y towards `bound`, in direction d = -1 or +1. */
static double trial(double y, int d, double step, double room, double bound) {
    double t = y + d * step;
    return step == room || (d < 0 ? t < bound : t > bound) ? bound : t;
}

/* Algorithm 2: search along coordinate i and return the step taken, or 0. */
static double line_search(Run *r, int i, double nu) {
    double y = r->x[i];
    for (int d = -1; d <= 1; d += 2) { /* L1 */
        double bound = d < 0 ? r->lower[i] : r->upper[i];
        double room = d < 0 ? y - bound : bound - y;
        if (nu > room || !try_move(r, i, trial(y, d, nu, room, bound), nu)) continue; /* L2 */
        double alpha = nu;
        while (alpha < room) { /* L3 */
            double omega = fmin(alpha / r->delta, room);
            if (!try_move(r, i, trial(y, d, omega, room, bound), omega - alpha)) break; /* L4 */
            alpha = omega;
        }
        return alpha; /* L5 */
    }
    return 0;
}

/* Delta: the largest tentative step of a free coordinate (P2), or 0 if there is none. */
static double largest_step(const Run *r) {
    double largest = 0;
    for (int i = 0; i < r->n; i++)
        if (r->lower[i] < r->upper[i]) largest = fmax(largest, r->step[i]);
    return largest;
}

/* Algorithm 1: leave the final point in r->x. Return 0 if f(x0) is NaN or +infinity. */
static int minimize(Run *r) {
    r->fx = r->f(r->x, r->n); /* A1 */
    r->nfev = 1;
    if (!(r->fx < INFINITY)) return 0;
    r->stopped = r->fx == -INFINITY;                      /* S3 */
    for (double k = 0; k < r->maxiter && !r->stopped; k++) { /* S2 */
        double shortest = r->c * largest_step(r);         /* A3 */
        int successful = 0;
        for (int i = 0; i < r->n; i++) {              /* A2 */
            if (r->lower[i] == r->upper[i]) continue; /* P2 */
            double nu = fmax(r->step[i], shortest);
            double alpha = line_search(r, i, nu);
            r->step[i] = alpha > 0 ? alpha : nu; /* A4 */
            successful |= alpha > 0;
        }
        if (successful) continue;
        for (int i = 0; i < r->n; i++) r->step[i] *= r->theta; /* A5 */
        if (largest_step(r) <= r->xtol) break;                 /* S1 */
    }
    return 1;
}

/* ---- The protocol ---- */

static void require(int ok, const char *message) {
    if (ok) return;
    fprintf(stderr, "boxls_subject: %s\n", message);
    exit(EXIT_FAILURE);
}

static int next_word_is(const char *expected) {
    char word[16];
    return scanf(" %15s", word) == 1 && strcmp(word, expected) == 0;
}

static double read_number(void) {
    char word[512], *end;
    require(scanf(" %511s", word) == 1, "expected a number");
    double value = strtod(word, &end);
    require(*end == '\0', "expected a number");
    return value;
}

static int read_count(void) {
    double value = read_number();
    require(value >= 0 && value <= INT_MAX && value == floor(value), "expected a count");
    return (int)value;
}

static double *new_vector(int n, int from_input) {
    double *v = calloc((size_t)n + 1, sizeof *v);
    require(v != NULL, "out of memory");
    for (int i = 0; i < n; i++) v[i] = from_input ? read_number() : 1;
    return v;
}

static void send_point(const char *word, const double *x, int n) {
    printf("%s", word);
    for (int i = 0; i < n; i++) printf(" %.17g", x[i]);
    printf("\n");
    fflush(stdout);
}

static double ask_value(const double *x, int n) {
    send_point("eval", x, n);
    require(next_word_is("value"), "expected 'value F'");
    return read_number();
}

static void serve_case(int is_steps) {
    Run r = {.f = ask_value, .n = read_count(), .gamma = 1e-6, .delta = 0.5, .theta = 0.5,
             .c = 1e-3, .xtol = 1e-9, .maxiter = INFINITY};
    r.maxfev = 10000.0 * (r.n + 1.0);
    if (is_steps) {
        r.xtol = -1;
        r.maxfev = INFINITY;
        r.maxiter = read_count();
        r.gamma = read_number();
        r.delta = read_number();
        r.theta = read_number();
        r.c = read_number();
    }
    r.x = new_vector(r.n, 1);
    r.lower = new_vector(r.n, 1);
    r.upper = new_vector(r.n, 1);
    r.step = new_vector(r.n, is_steps); /* all ones for an outcome case */
    require(r.gamma > 0 && r.delta > 0 && r.delta < 1 && r.theta > 0 && r.theta < 1 &&
            r.c > 0 && r.c <= 1, "a parameter is out of range (P3)");
    for (int i = 0; i < r.n; i++) {
        require(isfinite(r.x[i]) && r.lower[i] <= r.x[i] && r.x[i] <= r.upper[i],
                "x0 is not a finite point of the box (P1)");
        require(isfinite(r.step[i]) && r.step[i] > 0, "an initial step is out of range (P3)");
    }
    require(minimize(&r), "f(x0) is NaN or +Infinity (A1)");
    send_point("done", r.x, r.n);
    free(r.x);
    free(r.lower);
    free(r.upper);
    free(r.step);
}

int main(void) {
    require(next_word_is("boxls") && next_word_is("1"), "expected 'boxls 1'");
    printf("ready 1\n");
    fflush(stdout);
    char word[16];
    while (scanf(" %15s", word) == 1 && strcmp(word, "quit") != 0) {
        int is_steps = strcmp(word, "steps") == 0;
        require(is_steps || strcmp(word, "outcome") == 0, "expected 'steps', 'outcome' or 'quit'");
        serve_case(is_steps);
    }
    return 0;
}
