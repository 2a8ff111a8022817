package contour

import (
	"cmp"
	"math"
	"slices"

	"github.com/ritzfem/ritz/mesh"
)

// Closure says how level lines that reach the boundary are closed.
type Closure int

// The ways to close level lines.
const (
	Open       Closure = iota // not at all
	CloseAbove                // along the boundary where the function is above the level
	CloseBelow                // along the rest, and with the lower values on the left
)

// Isolines returns the lines on which the P1 function u equals level, with the
// higher values on their left, those with most points first. A value is taken to be on the
// level if it differs by less than eps times the variation of u round its vertex.
func Isolines(m *mesh.Mesh, u []float64, level, eps float64, closure Closure) ([]Curve, error) {
	if err := checkFunction(m, u); err != nil {
		return nil, err
	}
	f, scales := make([]float64, len(u)), variations(m, u, level)
	for v, x := range u {
		if math.Abs(x-level) > eps*scales[v] {
			f[v] = x - level
		}
		if closure == CloseBelow {
			f[v] = -f[v]
		}
	}
	// A stop is the crossing of the edge from a high vertex to a low one, or a vertex twice.
	type stop struct{ high, low int32 }
	var links [][2]stop
	for k := range m.NumCells() {
		var crossing [2]stop
		for side := range 3 {
			a, b := m.Cell(k)[(side+1)%3], m.Cell(k)[(side+2)%3]
			along := [2]stop{{a, a}, {b, b}}
			switch {
			case f[a] < 0 && f[b] < 0:
				continue
			case f[b] < 0:
				crossing[0], along[1] = stop{a, b}, stop{a, b}
			case f[a] < 0:
				crossing[1], along[0] = stop{b, a}, stop{b, a}
			}
			if closure != Open && m.Adjacency()[3*k+side] < 0 {
				links = append(links, along)
			}
		}
		if crossing[0] != crossing[1] {
			links = append(links, crossing)
		}
	}
	var curves []Curve
	for _, path := range chains(links) {
		c := make(Curve, len(path))
		for i, s := range path {
			p := position(m, s.high)
			if s.high != s.low {
				p = p.Lerp(position(m, s.low), f[s.high]/(f[s.high]-f[s.low]))
			}
			c[i] = [2]float64{p.X, p.Y}
		}
		if c = slices.Compact(c); len(c) > 1 {
			curves = append(curves, c)
		}
	}
	slices.SortStableFunc(curves, func(a, b Curve) int { return cmp.Compare(len(b), len(a)) })
	return curves, nil
}

// variations returns for each vertex the size with which its distance from the level is compared.
// That is how far u departs from the level within two cells, so that a great value elsewhere hides
// no line. It is at least how far u goes on its lesser side, which keeps a noisy plateau level.
func variations(m *mesh.Mesh, u []float64, level float64) []float64 {
	low, high := slices.Min(u), slices.Max(u)
	scales := make([]float64, len(u))
	for v, x := range u {
		scales[v] = max(math.Abs(x-level), min(high-level, level-low), math.Abs(level))
	}
	for range 2 {
		before := slices.Clone(scales)
		for c := range slices.Chunk(m.Data().Cells, 3) {
			greatest := max(before[c[0]], before[c[1]], before[c[2]])
			for _, v := range c {
				scales[v] = max(scales[v], greatest)
			}
		}
	}
	for v := range scales {
		scales[v] = min(scales[v], high-low)
	}
	return scales
}
