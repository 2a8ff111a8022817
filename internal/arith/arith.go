// Package arith defines the operations on numbers that Go's operators and its
// packages math and math/cmplx do not settle. Every evaluator of expressions takes
// them from here: the interpreter's nodes, the integrand tape, the evaluator of
// single points and the folding of constants.
package arith

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
)

// ErrDivision is the error for a zero divisor.
var ErrDivision = errors.New("division by zero")

// Log10 is exact at the powers of ten, where math.Log10 can fall just short and
// so be truncated to the integer below.
func Log10(x float64) float64 {
	y := math.Log10(x)
	if n := math.Round(y); math.Abs(n) <= 308 && math.Pow10(int(n)) == x {
		return n
	}
	return y
}

// Truncate drops the fraction of x. It fails if no int is that large.
func Truncate(x float64) (int, error) {
	if !(math.Abs(x) < 1<<63) {
		return 0, fmt.Errorf("%g does not fit in an int", x)
	}
	return int(x), nil
}

// Split returns the real that is nearest to i, and what that misses. Both are
// exact, so two reals can carry any int.
func Split(i int) (nearest, rest float64) {
	nearest = float64(i)
	return nearest, float64(i - Join(nearest, 0))
}

// Join undoes Split.
func Join(nearest, rest float64) int {
	if nearest >= 1<<63 {
		return math.MinInt + int(rest) // 2⁶³ wraps round, and the negative rest wraps back
	}
	return int(nearest) + int(rest)
}

// Repeated returns xⁿ by squaring.
func Repeated[T int | float64 | complex128](x T, n uint) T {
	if n == 0 {
		return 1
	}
	for ; n&1 == 0; n >>= 1 {
		x *= x
	}
	result := x
	for n >>= 1; n > 0; n >>= 1 {
		x *= x
		if n&1 == 1 {
			result *= x
		}
	}
	return result
}

// IntPow returns iⁿ, without its fraction. It fails if no int is that large.
func IntPow(i, n int) (int, error) {
	if i == 1 || i == -1 {
		return Repeated(i, uint(n&1)), nil
	}
	if rough := math.Pow(float64(i), float64(n)); n < 0 || math.Abs(rough) >= 1<<63 {
		return Truncate(rough)
	}
	return Repeated(i, uint(n)), nil
}

// ComplexIntPow returns zⁿ by products. It fails for a negative power of 0.
func ComplexIntPow(z complex128, n int) (complex128, error) {
	if n >= 0 {
		return Repeated(z, uint(n)), nil
	}
	if z == 0 {
		return 0, ErrDivision
	}
	return Repeated(1/z, uint(-n)), nil
}

// ComplexPow returns the principal value of z to the power w.
func ComplexPow(z, w complex128) complex128 {
	if z == 0 && math.IsNaN(real(w)) {
		return cmplx.NaN() // cmplx.Pow panics
	}
	return cmplx.Pow(z, w)
}

// ComplexTanh returns tanh z by the formula of Kahan (1987), "Branch cuts for
// complex elementary functions", which neither overflows far from the imaginary
// axis nor cancels near the poles.
func ComplexTanh(z complex128) complex128 {
	// Beyond this the real part is ±1 to the last place.
	const far = 22
	x, y := real(z), imag(z)
	switch {
	case math.IsInf(x, 0):
		return cmplx.Tanh(z)
	case math.Abs(x) > far:
		sin, cos := math.Sincos(y)
		return complex(math.Copysign(1, x), 4*sin*cos*math.Exp(-2*math.Abs(x)))
	}
	t, s := math.Tan(y), math.Sinh(x)
	beta := 1 + t*t
	divisor := 1 + beta*s*s
	return complex(beta*math.Sqrt(1+s*s)*s/divisor, t/divisor)
}

// ComplexTan returns tan z, which is −i·tanh(iz).
func ComplexTan(z complex128) complex128 {
	w := ComplexTanh(complex(-imag(z), real(z)))
	return complex(imag(w), -real(w))
}

// ComplexLog10 returns the principal decimal logarithm.
func ComplexLog10(z complex128) complex128 {
	return complex(Log10(cmplx.Abs(z)), math.Log10E*cmplx.Phase(z))
}
