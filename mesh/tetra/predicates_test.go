package tetra

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// rational is the arithmetic against which the others are checked.
type rational struct{ *big.Rat }

func (rational) difference(a, b float64) rational {
	return rational{new(big.Rat).Sub(new(big.Rat).SetFloat64(a), new(big.Rat).SetFloat64(b))}
}

func (a rational) plus(b rational, sign float64) rational {
	return rational{new(big.Rat).Add(a.Rat, b.times(b.difference(sign, 0)).Rat)}
}

func (a rational) times(b rational) rational { return rational{new(big.Rat).Mul(a.Rat, b.Rat)} }

func TestSignsOnNearlyDegenerateInput(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 800 {
		var p [5]vec
		var lift [5]float64
		for i := range p {
			s, u := 7*rng.Float64(), rng.Float64()
			tenth := func() float64 { return float64(rng.IntN(3)) / 10 }
			p[i] = []vec{{s, u, 0.3*s - 0.7*u}, vec{s, u, 1}.unit(), {math.Cos(s), math.Sin(s), math.Cos(s) / 3}, {tenth(), tenth(), tenth()}}[trial%4]
			lift[i] = float64(trial/4%2) * 1e-17 * u
		}
		if orient(p[0], p[1], p[2], p[3]) != orientIn[rational](p[0], p[1], p[2], p[3]).Sign() ||
			inSphere(p[0], p[1], p[2], p[3], p[4], &lift) != inSphereIn[rational](p[0], p[1], p[2], p[3], p[4], &lift).Sign() {
			t.Fatalf("wrong sign for %v", p)
		}
	}
}

func TestNeedlesHaveAQualityUnlessTheirBaseIsRoundingError(t *testing.T) {
	far := vec{0.3, 0.5, 1}
	for _, side := range []float64{1e-7, 1e-9} {
		a, b, c := vec{}, vec{x: side}, vec{y: side}
		if q := quality(far, a, c, b); !(q > 0.3) || quality(far, a, b, c) != 0 {
			t.Errorf("a needle on a base of %g has quality %g", side, q)
		}
		centre := circumcentre(far, a, c, b)
		if !(math.Abs(centre.x/side-0.5) < 1e-6 && math.Abs(centre.y/side-0.5) < 1e-6) {
			t.Errorf("its circumcentre %v is not above the middle of its base", centre)
		}
	}
	if isNeedle(vec{}, vec{x: 1e-16}, vec{y: 1}, far) {
		t.Error("two copies of one point pass for an edge")
	}
}
