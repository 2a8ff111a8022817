package stdlib

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// units are the sizes that a problem takes on in some system of units.
type units struct {
	length, coefficient, unknown float64
	distance                     float64 // of the body from the origin, in lengths
}

// declarations stand on one line, so that the script keeps its line numbers.
func (u units) declarations() string {
	offset := u.distance * u.length
	return fmt.Sprintf("real L = %.17e, K = %.17e, U = %.17e, X0 = %.17e, Y0 = %.17e, Z0 = %.17e; cout.precision(17); ",
		u.length, u.coefficient, u.unknown, offset, -0.7*offset, 0.4*offset)
}

// otherUnits lists extreme systems of units, and two that are drawn from seed.
func otherUnits(seed uint64) []units {
	list := []units{
		{1e-9, 1e-9, 1e-9, 0},
		{1e9, 1e9, 1e9, 0},
		{1e-9, 1e9, 1e9, 1e5},
		{1e9, 1e-9, 1e-9, 1e5},
	}
	random := rand.New(rand.NewPCG(seed, 1))
	size := func() float64 { return math.Pow(10, 18*random.Float64()-9) }
	return append(list, units{size(), size(), size(), 0}, units{size(), size(), size(), 1e3})
}

// TestChangeOfUnits runs each script under testdata/units in several systems of units.
// A script finds the variables L, K and U, which are the sizes of its lengths, its
// coefficients and its unknowns, and X0, Y0 and Z0, the place of its body. It checks
// its result against the known one with assert, and prints numbers without dimension
// on lines that start with "= ". These must agree with those for L = K = U = 1 at
// the origin, within 1e-6 or within "// tolerance: relative absolute". No run may warn.
func TestChangeOfUnits(t *testing.T) {
	paths, err := filepath.Glob("testdata/units/*.edp")
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		path, err := filepath.Abs(path)
		if err != nil {
			t.Fatal(err)
		}
		for i, script := range scriptsIn(string(text)) {
			name := fmt.Sprintf("%s/%d", strings.TrimSuffix(filepath.Base(path), ".edp"), i+1)
			t.Run(name, func(t *testing.T) { testUnits(t, path, script, otherUnits(uint64(i))) })
		}
	}
}

func testUnits(t *testing.T, path, script string, others []units) {
	relative, absolute := 1e-6, 1e-6
	if text, line := directive(script, "tolerance"); line > 0 {
		if _, err := fmt.Sscan(text, &relative, &absolute); err != nil {
			t.Fatal(err)
		}
	}
	want := resultsIn(t, path, script, units{1, 1, 1, 0})
	for _, u := range others {
		got := resultsIn(t, path, script, u)
		same := len(got) == len(want)
		for i := 0; same && i < len(got); i++ {
			same = math.Abs(got[i]-want[i]) <= max(absolute, relative*math.Abs(want[i]))
		}
		if !same {
			t.Errorf("with %+v the results are %v, want %v", u, got, want)
		}
	}
}

// resultsIn returns the numbers that a script prints in the given units.
func resultsIn(t *testing.T, path, script string, u units) []float64 {
	stdout, stderr, err := runScript(t, path, u.declarations()+script)
	if err != nil || stderr != "" {
		t.Errorf("with %+v: %v\n%s%s", u, err, stderr, stdout)
	}
	var results []float64
	for _, word := range markedWords(stdout) {
		if x, err := strconv.ParseFloat(word, 64); err == nil {
			results = append(results, x)
		}
	}
	if len(results) == 0 && err == nil {
		t.Errorf("with %+v the script prints no result", u)
	}
	return results
}
