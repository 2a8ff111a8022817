package delaunay

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ritzfem/ritz/mesh/internal/sets"
	"github.com/ritzfem/ritz/mesh/internal/tri"
)

// outline is a planar straight-line graph and its triangulation. The tag of a
// constrained side is 1 + the index of its border.
type outline struct {
	*tri.Mesh
	borders   []Border
	labels    []int32 // of the vertices of the input
	segments  []segment
	inner     []int32 // the vertex of each InnerPoint
	rounding  float64 // the distance below which points are taken to coincide
	hairlines bool    // some ends that have partners lie a hair apart, as across a film
}

type segment struct {
	from, to      int32
	border, label int32
	hidden        bool // it makes no facet
	repeated      bool // an earlier segment joins the same vertices
}

// sample is a point of the input before coincident ones are merged.
type sample struct {
	p       tri.Vec
	spacing float64 // the length of the shorter segment at it
	label   int32
	isEnd   bool
}

// newOutline merges the points of the borders. Ends that are within rounding error of a partner
// join no other that is a hair away, unless junctions is set.
func newOutline(borders []Border, points []InnerPoint, junctions bool) (*outline, error) {
	if len(borders) == 0 {
		return nil, errors.New("there is no border to mesh")
	}
	o := &outline{Mesh: new(tri.Mesh), borders: borders}
	var samples []sample
	for i := range borders {
		b := &borders[i]
		if b.Labels != nil && len(b.Labels) != len(b.Points) || b.SegmentLabels != nil && len(b.SegmentLabels) != len(b.Points)-1 {
			return nil, fmt.Errorf("the labels of border %s do not fit its %d points", b.Name, len(b.Points))
		}
		if len(b.Points) < 2 {
			return nil, o.fault(int32(i), tri.Vec{}, ErrNoSegments)
		}
		for j, p := range b.Points {
			s := sample{tri.Vec{X: p[0], Y: p[1]}, math.Inf(1), b.label(b.Labels, j), j == 0 || j == len(b.Points)-1}
			if !inRange(s.p) {
				return nil, o.fault(int32(i), s.p, ErrBadPoint)
			}
			if n := int32(len(samples)); j > 0 {
				last := &samples[n-1]
				s.spacing = s.p.Sub(last.p).Norm()
				last.spacing = min(last.spacing, s.spacing)
				o.segments = append(o.segments, segment{from: n - 1, to: n, border: int32(i), label: b.label(b.SegmentLabels, j-1)})
			}
			samples = append(samples, s)
		}
	}
	onBorders := len(samples)
	for _, p := range points {
		s := sample{p: tri.Vec{X: p.X, Y: p.Y}}
		if !inRange(s.p) || !(p.Size >= 0) || math.IsInf(p.Size, 0) {
			return nil, fmt.Errorf("the point (%g, %g) with size %g is not valid", p.X, p.Y, p.Size)
		}
		samples = append(samples, s)
	}
	for _, s := range samples {
		o.rounding = max(o.rounding, 1e-14*math.Abs(s.p.X), 1e-14*math.Abs(s.p.Y))
	}
	vertex := o.merge(samples, junctions)
	o.inner = vertex[onBorders:]
	o.labels = make([]int32, len(o.Points))
	for i, s := range samples[:onBorders] {
		o.labels[vertex[i]] = s.label
	}
	for i := range o.segments {
		s := &o.segments[i]
		s.from, s.to = vertex[s.from], vertex[s.to]
	}
	o.segments = slices.DeleteFunc(o.segments, func(s segment) bool { return s.from == s.to })
	if len(o.segments) == 0 {
		return nil, o.fault(0, tri.Vec{}, ErrNoSegments)
	}
	slices.SortStableFunc(o.segments, func(s, t segment) int { return cmp.Compare(t.border, s.border) })
	return o, nil
}

func (o *outline) fault(border int32, at tri.Vec, err error) *BorderError {
	return &BorderError{Border: o.borders[border].Name, At: [2]float64{at.X, at.Y}, Err: err}
}

// merge makes the vertices and returns that of each sample. Only ends that would
// otherwise be loose are joined across a visible gap, so that the lips of a
// hairline wedge stay apart.
func (o *outline) merge(samples []sample, junctions bool) []int32 {
	near := newSweep(samples)
	merged := sets.New(len(samples))
	for i, s := range samples {
		near.visit(s.p, o.rounding, func(j int32, _ float64) { merged.Join(int32(i), j) })
	}
	const hair = 1e-7 // of a segment
	members := countMembers(merged)
	loose := make([]bool, len(samples))
	for i := range samples {
		loose[i] = members[merged.Root(int32(i))] == 1
	}
	for i, s := range samples {
		if !s.isEnd {
			continue
		}
		near.visit(s.p, hair*s.spacing, func(j int32, distance float64) {
			t := &samples[j]
			switch {
			case !t.isEnd || distance > hair*t.spacing || merged.Root(j) == merged.Root(int32(i)):
			case junctions || loose[i] || loose[j]:
				merged.Join(int32(i), j)
			default:
				o.hairlines = true
			}
		})
	}
	members = countMembers(merged)
	for i, s := range samples {
		if !s.isEnd || members[i] != 1 {
			continue
		}
		best, gap := int32(i), math.Inf(1)
		near.visit(s.p, s.spacing/20, func(j int32, distance float64) {
			if merged.Root(j) != merged.Root(int32(i)) && distance < gap && distance <= samples[j].spacing/20 {
				best, gap = j, distance
			}
		})
		merged.Join(int32(i), best)
	}
	vertex := make([]int32, len(samples))
	for i, s := range samples {
		if root := merged.Root(int32(i)); int(root) == i {
			vertex[i] = o.AddPoint(s.p)
		} else {
			vertex[i] = vertex[root]
		}
	}
	return vertex
}

// countMembers returns the size of each set at its root.
func countMembers(merged sets.Partition) []int {
	members := make([]int, len(merged))
	for i := range merged {
		members[merged.Root(int32(i))]++
	}
	return members
}

// sweep holds points sorted along a direction to which no border is likely to be normal.
type sweep []sweepEntry

type sweepEntry struct {
	key   float64
	p     tri.Vec
	index int32
}

func sweepKey(p tri.Vec) float64 { return 0.8269*p.X + 0.5623*p.Y }

func newSweep(samples []sample) sweep {
	s := make(sweep, len(samples))
	for i, x := range samples {
		s[i] = sweepEntry{sweepKey(x.p), x.p, int32(i)}
	}
	slices.SortFunc(s, func(a, b sweepEntry) int { return cmp.Compare(a.key, b.key) })
	return s
}

func (s sweep) visit(p tri.Vec, radius float64, f func(index int32, distance float64)) {
	key := sweepKey(p)
	i, _ := slices.BinarySearchFunc(s, key-radius, func(e sweepEntry, k float64) int { return cmp.Compare(e.key, k) })
	for ; i < len(s) && s[i].key <= key+radius; i++ {
		if d := s[i].p.Sub(p).Norm(); d <= radius {
			f(s[i].index, d)
		}
	}
}
