package interp

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ritzfem/ritz/fespace/form"
	"github.com/ritzfem/ritz/lang"
	"github.com/ritzfem/ritz/mesh"
	"github.com/ritzfem/ritz/solvers"
)

// Warnings about what is valid, but seldom meant.

// truncation returns the warning that the int x op y deserves if it becomes a
// real: it is 1/2, 1/n, 10^-9 or a multiple of one. A variable divided by something,
// as in i/2, is too often meant.
func truncation(pos lang.Pos, op string, x, y *expr) *lang.Error {
	switch {
	case op == "^" && y.constant && codeOf[int](y)(nil) < 0:
		return lang.Errorf(pos, "a negative power of an integer is an integer, so 10^-9 is 0; write 1e-9, or a real base as in 10.^-9")
	case op != "/" && op != "*" && op != "+" && op != "-":
		return nil
	case x.truncates != nil:
		return x.truncates
	case y.truncates != nil || op != "/" || !x.constant:
		return y.truncates
	}
	a := codeOf[int](x)(nil)
	if !y.constant {
		return lang.Errorf(pos, "this division of integers drops its remainder; write %d. for a real quotient", a)
	}
	if b := codeOf[int](y)(nil); b != 0 && a%b != 0 {
		return lang.Errorf(pos, "%d/%d divides integers, and is %d; write %d./%d for %.3g", a, b, a/b, a, b, float64(a)/float64(b))
	}
	return nil
}

// usedAsReal warns if e is a truncated quotient or power.
func (c *checker) usedAsReal(e *expr) {
	if e.truncates != nil {
		c.report(e.truncates, true)
	}
}

// labelKind tells the labels of facets from those of cells.
type labelKind bool

const (
	facetLabels labelKind = false
	regions     labelKind = true
)

func (k labelKind) of(m *mesh.Mesh) []int {
	labels, _ := mesh.Memo(m, k, func() (labels []int, _ error) {
		count, label := m.NumFacets(), m.FacetLabel
		if k == regions {
			count, label = m.NumCells(), m.Region
		}
		for i := range count {
			if i == 0 || label(i) != label(i-1) {
				labels = append(labels, label(i))
			}
		}
		slices.Sort(labels)
		return slices.Clone(slices.Compact(labels)), nil
	})
	return labels
}

// checkLabels warns of the first label that m lacks.
func (f *frame) checkLabels(pos lang.Pos, m *mesh.Mesh, kind labelKind, labels []int) {
	const maxListed = 12
	for _, label := range labels {
		present := kind.of(m)
		if _, found := slices.BinarySearch(present, label); found {
			continue
		}
		noun, list := "boundary label", "none"
		if kind == regions {
			noun = "region"
		}
		if len(present) > 0 {
			list = strings.ReplaceAll(strings.Trim(fmt.Sprint(present[:min(maxListed, len(present))]), "[]"), " ", ", ")
		}
		if len(present) > maxListed {
			list += ", ..."
		}
		f.thread.run.warnOnce(pos, fmt.Sprintf("the mesh has no %s %d; it has %s", noun, label, list))
		return
	}
}

func (f *frame) checkDomain(pos lang.Pos, dom form.Domain) {
	f.checkLabels(pos, dom.Mesh, dom.Kind != form.Boundary || dom.LevelSet != 0, dom.Labels)
}

// firstNonFinite returns the index of the first NaN or infinity, or −1.
func firstNonFinite(values []float64) int {
	var sums [4]float64 // apart, so that the additions overlap
	rest := values
	for ; len(rest) >= 4; rest = rest[4:] {
		sums = [4]float64{sums[0] + rest[0], sums[1] + rest[1], sums[2] + rest[2], sums[3] + rest[3]}
	}
	first := len(values) - len(rest)
	if (sums[0]+sums[1]+sums[2]+sums[3])*0 != 0 {
		first = 0
	}
	if i := slices.IndexFunc(values[first:], func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }); i >= 0 {
		return first + i
	}
	return -1
}

const nonFiniteHint = "a coefficient may divide by zero, or take the log or the root of a negative number"

func (f *frame) checkMatrix(pos lang.Pos, m *solvers.Matrix[float64]) {
	if k := firstNonFinite(m.Values); k >= 0 {
		rowPtr, colIdx := m.CSR()
		next, _ := slices.BinarySearch(rowPtr, int32(k+1))
		f.thread.run.warn(pos, fmt.Sprintf("entry (%d, %d) of the assembled matrix is %v: %s", next-1, colIdx[k], m.Values[k], nonFiniteHint))
	}
}

func (f *frame) checkVector(pos lang.Pos, b []float64) {
	if i := firstNonFinite(b); i >= 0 {
		f.thread.run.warn(pos, fmt.Sprintf("entry %d of the assembled vector is %v: %s", i, b[i], nonFiniteHint))
	}
}
