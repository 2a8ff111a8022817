package fespace

import (
	"math"
	"strings"
	"testing"
)

func checkDegree(t *testing.T, r *Rule, degree int) {
	t.Helper()
	if r.Degree < degree {
		t.Errorf("%s: degree %d, want at least %d", r.Name, r.Degree, degree)
	}
	// Since Σλ = 1, exactness at the top degree implies it at the lower ones.
	for _, p := range []int{0, degree} {
		if e := r.defect(p); !(e < 1e-12) {
			t.Errorf("%q in dimension %d: error %g at degree %d", r.Name, r.Dim, e, p)
		}
	}
}

func TestNamedRulesHaveTheirDegree(t *testing.T) {
	for _, name := range RuleNames() {
		r, _ := RuleNamed(name)
		checkDegree(t, r, r.Degree)
		checkDegree(t, r.Split(), min(r.Degree, 5))
		if again, _ := RuleNamed(name); again != r || r.Name != name {
			t.Errorf("%s is not a singleton of that name", name)
		}
	}
}

func TestRuleOfOrder(t *testing.T) {
	for dim := range 4 {
		for order := 1; order <= MaxOrder && (dim < 3 || order <= 16); order++ {
			r, err := RuleOfOrder(dim, order)
			if err != nil {
				t.Fatal(err)
			}
			checkDegree(t, r, order-1)
		}
	}
	for order, want := range []int{1, 1, 1, 3, 7, 7, 7, 15, 15, 21, 21} {
		if r, _ := RuleOfOrder(2, order); len(r.Points) != want {
			t.Errorf("order %d: %d points, want %d", order, len(r.Points), want)
		}
	}
	if _, err := RuleOfOrder(2, MaxOrder+1); err == nil {
		t.Error("an order above MaxOrder was accepted")
	}
}

func TestNewRule(t *testing.T) {
	simpson := []Bary{{1, 0}, {.5, .5}, {0, 1}}
	for _, c := range []struct {
		degree  int
		weights []float64
		want    string
	}{
		{3, []float64{1. / 6, 4. / 6, 1. / 6}, ""},
		{4, []float64{1. / 6, 4. / 6, 1. / 6}, "at degree 4"},
		{1, []float64{1, 4, 1}, "sum to 1"},
		{1, []float64{math.NaN(), 0, 1}, "sum to 1"},
		{1, []float64{1}, "3 points but 1 weights"},
	} {
		_, err := NewRule(1, c.degree, simpson, c.weights)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("degree %d, weights %v: got %v, want %q", c.degree, c.weights, err, c.want)
		}
	}
}

func TestDerivAlongAndAxesAgree(t *testing.T) {
	for a := range 3 {
		first, _ := Value.Along(a)
		for b := range 3 {
			d, ok := first.Along(b)
			lo, hi := d.Axes()
			if want := "d" + "xyz"[lo:lo+1] + "xyz"[hi:hi+1]; !ok || lo != min(a, b) || hi != max(a, b) || d.String() != want {
				t.Errorf("axes %d, %d give %v", a, b, d)
			}
			if _, ok := d.Along(0); ok || d.Order() != 2 {
				t.Errorf("%v is not of the highest order", d)
			}
		}
	}
}

func TestHighestRulesOnTetrahedra(t *testing.T) {
	for order := 17; order <= MaxOrder; order++ {
		r, err := RuleOfOrder(3, order)
		if err != nil {
			t.Fatal(err)
		}
		a, b := order/3, order-1-order/3
		for i := range 4 {
			sum := 0.0
			for q, l := range r.Points {
				sum += r.Weights[q] * math.Pow(l[i], float64(a)) * math.Pow(l[(i+1)%4], float64(b))
			}
			if want := 6 * factorial(a) * factorial(b) / factorial(a+b+3); !(math.Abs(sum/want-1) < 1e-12) {
				t.Errorf("order %d: the mean of a monomial is %g, want %g", order, sum, want)
			}
		}
	}
}
