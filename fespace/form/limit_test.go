package form

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

// randomOfNorms returns a continuous function of a and b, made of norms that vanish at 0.
func randomOfNorms(g *Graph, rng *rand.Rand, a, b Node, depth int) (n Node, text string) {
	if depth == 0 {
		squares := g.add(g.mul(a, a), g.mul(g.Const(3), g.mul(b, b)))
		k := rng.IntN(6)
		leaves := []Node{a, b, g.binary(Hypot, a, b), g.unary(Sqrt, squares), g.binary(Pow, squares, g.Param(0.75)), g.Param(1.5)}
		return leaves[k], []string{"a", "b", "hypot(a, b)", "sqrt(s)", "s^0.75", "1.5"}[k]
	}
	x, first := randomOfNorms(g, rng, a, b, depth-1)
	y, second := randomOfNorms(g, rng, a, b, rng.IntN(depth))
	switch k := rng.IntN(10); k {
	case 0, 1, 2, 3, 4:
		op := []Op{Add, Sub, Mul, Mul, Mul}[k]
		return g.binary(op, x, y), fmt.Sprintf("(%s %v %s)", first, op, second)
	case 5:
		return g.div(x, g.add(g.Const(2), g.unary(Sin, y))), fmt.Sprintf("%s/(2 + sin(%s))", first, second)
	case 6:
		return g.binary(Pow, x, g.Param(2)), fmt.Sprintf("(%s)^2", first)
	}
	op := []Op{Cos, Cosh, Tanh, Atan}[rng.IntN(4)]
	return g.unary(op, x), fmt.Sprintf("%v(%s)", op, first)
}

// Where the norms vanish, a first or second derivative is the value that it has on a tiny
// circle around, if it has but one there. Otherwise it is not a finite number.
func TestDerivativesAtVanishingNormsAreTheirLimits(t *testing.T) {
	const radius, near, apart = 1e-10, 1e-2, 0.1
	found, refused := 0, 0
	for seed := range uint64(1500) {
		// derivative evaluates one of the derivatives of the seed's function.
		derivative := func(x, y float64) (v float64, text string) {
			g, rng := NewGraph(), rand.New(rand.NewPCG(seed, 3))
			variables := []Node{g.Variable(x), g.Variable(y)}
			n, text := randomOfNorms(g, rng, variables[0], variables[1], 1+rng.IntN(3))
			for range 1 + rng.IntN(2) {
				k := rng.IntN(2)
				var err error
				if n, err = g.vary(n, Source{Variables: variables[k : k+1]}, nil); err != nil {
					t.Fatal(err)
				}
				text += []string{" by a", " by b"}[k]
			}
			// Both variables are differentiated, as those of a gradient are.
			for _, variable := range variables {
				g.noteVaried(g.exprs[variable])
			}
			v, err := g.EvalAt(n, &Point{})
			if err != nil {
				return math.NaN(), text
			}
			return v, text
		}
		low, high := math.Inf(1), math.Inf(-1)
		for k := range 7 {
			v, _ := derivative(radius*math.Cos(float64(k)), radius*math.Sin(float64(k)))
			low, high = min(low, v), max(high, v)
		}
		got, text := derivative(0, 0)
		size := max(1, math.Abs(low))
		switch {
		case finite(got):
			if found++; !(math.Abs(low-got) <= near*size && math.Abs(high-got) <= near*size) {
				t.Errorf("%s is %g, but between %g and %g nearby", text, got, low, high)
			}
		case high-low < 1e-4 && size < 1e3:
			t.Errorf("%s is %g, but %g nearby", text, got, low)
		case high-low > apart:
			refused++
		}
	}
	if found < 500 || refused < 100 {
		t.Errorf("only %d limits were found and %d refused", found, refused)
	}
}
