package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ritzfem/ritz/solvers"
)

func random(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.Float64()
	}
	return v
}

func TestOneSwitchChoosesAllKernels(t *testing.T) {
	want, err := solvers.Kernel()
	if want == "neon" {
		want = "go"
	}
	if got := Best().Name; got != want || err != nil {
		t.Errorf("the integrands use %s, and the solvers %s (%v)", got, want, err)
	}
}

func TestElementwise(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, s := range supported {
		const n = 3 * Lanes
		a, b := random(rng, n+1), random(rng, n+1)
		got := slices.Clone(a)
		s.Mul(got[:n], got[:n], b[:n])
		s.Add(got[:n], got[:n], a[:n])
		s.Sqrt(got[:n], got[:n])
		s.Sub(got[:n], b[:n], got[:n])
		s.Div(got[:n], got[:n], a[:n])
		want := slices.Clone(a)
		for i := range n {
			want[i] = (b[i] - math.Sqrt(float64(a[i]*b[i])+a[i])) / a[i]
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", s.Name, got, want)
		}
	}
}

func TestMultiply(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, s := range supported {
		for range 100 {
			width, source := Lanes*(1+rng.IntN(3)), random(rng, 200)
			p := &Product{Rows: 1 + rng.IntN(13), Stride: width + rng.IntN(9)}
			for range 1 + rng.IntN(9) {
				p.Inputs = append(p.Inputs, rng.Int32N(150))
			}
			p.Table = random(rng, p.Rows*len(p.Inputs))
			got := make([]float64, (p.Rows+1)*p.Stride)
			s.Multiply(p, got, source, width)
			for i, v := range got {
				var want float64
				if r, lane := i/p.Stride, i%p.Stride; r < p.Rows && lane < width {
					for k, at := range p.Inputs {
						want += p.Table[r*len(p.Inputs)+k] * source[int(at)+lane]
					}
				}
				if !(math.Abs(v-want) <= 1e-14*want) {
					t.Fatalf("%s: entry %d is %g, want %g", s.Name, i, v, want)
				}
			}
		}
	}
}

// ulps returns the distance between two numbers in units of the last place.
func ulps(a, b float64) float64 {
	if a == b || math.IsNaN(a) && math.IsNaN(b) {
		return 0
	}
	return math.Abs(a-b) / (math.Nextafter(math.Abs(b), math.Inf(1)) - math.Abs(b))
}

// operands returns numbers of all signs and sizes, the special ones included.
func operands(rng *rand.Rand) []float64 {
	a := []float64{0, 1, -1, math.NaN(), math.Inf(1), math.Inf(-1), 5e-324, 1e308, 700, -700, 709, -745, math.Sqrt2, math.Sqrt2 / 2, 2, 0.5}
	for len(a) < 2000*Lanes {
		a = append(a, rng.NormFloat64()*math.Exp(4*rng.NormFloat64()))
	}
	return a
}

func TestElementaryFunctions(t *testing.T) {
	a := operands(rand.New(rand.NewPCG(3, 3)))
	for _, s := range supported {
		for name, f := range map[string]struct {
			loop   func(dst, a []float64)
			scalar func(float64) float64
		}{"exp": {s.Exp, math.Exp}, "log": {s.Log, math.Log}, "sin": {s.Sin, math.Sin}, "cos": {s.Cos, math.Cos}} {
			got := slices.Clone(a)
			f.loop(got, got)
			for i, x := range a {
				// The scalar functions have errors too, and reduce large angles less well.
				want := f.scalar(x)
				if exact := x == 0 || x == 1 && name == "log"; !(ulps(got[i], want) <= 3 || !exact && math.Abs(x) > 1e3 && math.Abs(got[i]-want) < 1e-15) || exact && got[i] != want {
					t.Errorf("%s: %s(%g) = %.17g, want %.17g", s.Name, name, x, got[i], want)
				}
			}
		}
	}
}

func TestPow(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	a, b := operands(rng), operands(rng)
	rng.Shuffle(len(b), func(i, j int) { b[i], b[j] = b[j], b[i] })
	a[20], b[20] = 10, 3
	for _, s := range supported {
		got := slices.Clone(a)
		s.Pow(got, got, b)
		for i := range a {
			// The error of math.Pow grows with the logarithm of the base.
			want := math.Pow(a[i], b[i])
			if miss := ulps(got[i], want); miss != 0 && !(miss <= 4+3*math.Abs(b[i])+math.Abs(math.Log(a[i]))) || got[20] != 1000 {
				t.Fatalf("%s: %g^%g = %.17g, want %.17g", s.Name, a[i], b[i], got[i], want)
			}
		}
	}
}
