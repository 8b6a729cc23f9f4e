/* float and double, their conversions, and math.h. */
#include <float.h>
#include <math.h>
#include <stdio.h>

const double PI = acos(-1);
float third(float x) { return x / 3; }

int main(void) {
    float sum = 0, big = 16777217;
    double exact = 0, zero = 0;
    for (int i = 0; i < 1000; i++) sum += 0.1f, exact += 0.1;
    printf("%.10f %.15f %.1f %.12f\n", sum, exact, big, third(1));
    printf("%d %d\n", 0.1f == 0.1, (float)0.1 == 0.1f);
    unsigned long huge = 18446744073709551615UL;
    printf("%.0f %lu %d %d\n", (double)huge, (unsigned long)1e19, (int)-3.99, (char)65.7);
    printf("%f %f %g\n", 1 / zero, -1 / zero, -zero);
    double nan = zero / zero;
    printf("%d %d %d %d %d\n", nan < 1, nan >= 1, nan != nan, !nan, isnan(nan) != 0);
    printf("%g %g %g %g\n", 0x1.8p3, 1e-3f, .5, 5.);
    printf("%g %g %g %g\n", FLT_MAX, DBL_MIN, DBL_EPSILON, DBL_MAX);
    printf("%.10f %.10f %.10f %.10f\n", PI, sqrt(2), pow(2, 0.5), exp(log(10)));
    printf("%g %g %g %g %ld\n", floor(-2.5), ceil(-2.5), round(2.5), fmod(7.5, 2), lround(-2.5));
    printf("%.6f %.6f %.6f %g %g\n", sin(M_PI / 6), atan2(1, -1), sqrtf(2), hypot(3, 4), remainder(7, 2));
    int exponent;
    double whole, fraction = modf(-3.25, &whole), mantissa = frexp(48, &exponent);
    printf("%g %g %g %d %g\n", whole, fraction, mantissa, exponent, ldexp(3, -1074));
    printf("%.15g %.15g %g %.12f\n", acosh(1.0000001 + zero), asinh(1e308 + zero), tgamma(5 + zero), erf(1 + zero));
    sum = 1.5, sum++, sum /= 2;
    printf("%g %g\n", sum, 7 / 2 + 7 / 2.0);
}
