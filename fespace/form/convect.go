package form

import (
	"errors"
	"math"

	"github.com/ritzfem/ritz/fespace"
	"github.com/ritzfem/ritz/mesh"
)

const (
	// leastDrift and greatestDrift bound the drift of a terrain.
	leastDrift, greatestDrift = 1e-10, 1e-4
	// onBoundary is the bit of an exit's rank that says that no cell lies beyond.
	onBoundary = 4
	// maxStalls bounds the cells crossed without moving: round a vertex, or to
	// and fro across a side that a discontinuous velocity runs into from both cells.
	maxStalls = 100
	// maxCrossings stops a path that circles for an absurd time.
	maxCrossings = 1 << 20
)

var (
	errFreeStart = errors.New("a characteristic must start from a point of a mesh")
	errLongPath  = errors.New("a characteristic crosses over a million cells: the velocity or the time step is too large")
)

// followCharacteristic follows the characteristic from p, which must not be free, for the
// time dt, which may be negative. The path is made of straight segments: the
// velocity is frozen at p, and again on entering each cell. It stops at the
// boundary. A velocity that is not finite leads to a point with NaN coordinates.
func followCharacteristic(p *Point, dt float64, velocity func(p *Point) ([3]float64, error)) (Point, error) {
	if p.Mesh == nil {
		return *p, errFreeStart
	}
	terrain, at, path := terrainOf(p.Mesh), p.location(), walk{time: dt}
	current := *p
	for path.time != 0 {
		u, err := velocity(&current)
		if err == nil {
			err = terrain.advance(&at, &path, u[0], u[1], u[2])
		}
		if err != nil {
			return *p, err
		}
		current = *p
		current.enter(p.Mesh, &at)
	}
	return current, nil
}

// walk is the progress of one characteristic.
type walk struct {
	time              float64 // still to go; 0 at the end
	crossings, stalls int32
}

// terrain holds what a walk asks of each cell, side by side in memory.
type terrain struct {
	dim, spaceDim int
	gradients     []float64 // of λ₁ … λ_dim
	exits         []exit    // indexed like the adjacency
	// drift is how far past a side, in barycentric terms, rounding may carry a path that
	// runs along it for the length of a cell. The sides are only as straight as the
	// coordinates are exact, so it grows with their size beside the height of a cell.
	drift float64
}

// exit says what lies across a side.
type exit struct {
	cell   int32 // −1 on the boundary
	mirror mirror
	// rank is the number of the side, with the bit onBoundary: from a vertex, a
	// side that leads on is preferred.
	rank uint8
}

func terrainOf(m *mesh.Mesh) *terrain {
	type key struct{}
	return remember(m, key{}, func() *terrain {
		t := &terrain{dim: m.Dim(), spaceDim: m.SpaceDim(), drift: leastDrift}
		t.gradients = make([]float64, 0, m.NumCells()*t.dim*t.spaceDim)
		t.exits = make([]exit, 0, m.NumCells()*(t.dim+1))
		for cell := range m.NumCells() {
			grad := baryGradients(m, cell)
			for side, v := range m.Cell(cell) {
				t.allowFor(m.Vertex(int(v)), grad[side])
				if side > 0 {
					t.gradients = append(t.gradients, grad[side][:t.spaceDim]...)
				}
				e := exit{cell: -1, rank: uint8(side + onBoundary)}
				if next, itsSide := m.Neighbour(cell, side); next >= 0 {
					e = exit{int32(next), mirrorOf(m, cell, next, itsSide), uint8(side)}
				}
				t.exits = append(t.exits, e)
			}
		}
		return t
	})
}

// allowFor raises the drift to what rounding a vertex does to its barycentric coordinate.
func (t *terrain) allowFor(vertex, gradient vector) {
	const roundings = 8 * 0x1p-52
	var size float64
	for axis, x := range vertex {
		size += math.Abs(x * gradient[axis])
	}
	if drift := roundings * size; drift > t.drift {
		t.drift = min(drift, greatestDrift)
	}
}

// advance moves at with the velocity (ux, uy, uz) until the time is up or it
// has entered the next cell.
func (t *terrain) advance(at *mesh.Location, w *walk, ux, uy, uz float64) error {
	// The change of the barycentric coordinates over all the remaining time.
	var c1, c2, c3 float64
	ux, uy, uz = ux*w.time, uy*w.time, uz*w.time
	if t.spaceDim == 2 && t.dim == 2 {
		g := (*[4]float64)(t.gradients[4*at.Cell:])
		c1, c2 = g[0]*ux+g[1]*uy, g[2]*ux+g[3]*uy
	} else {
		c1, c2, c3 = t.rates(at.Cell, ux, uy, uz)
	}
	c0, l := -(c1 + c2 + c3), &at.Bary
	if !finite(c0) {
		nan := math.NaN()
		*l, w.time = fespace.Bary{nan, nan, nan, nan}, 0
		return nil
	}
	l0, l1, l2, l3 := l[0], l[1], l[2], l[3]
	exits := t.exits[at.Cell*(t.dim+1):][:t.dim+1]
	first := min(exits[0].key(l0, c0, t.drift), exits[1].key(l1, c1, t.drift))
	if len(exits) > 2 {
		first = min(first, exits[2].key(l2, c2, t.drift))
	}
	if len(exits) > 3 {
		first = min(first, exits[3].key(l3, c3, t.drift))
	}
	length := math.Abs(c1) + math.Abs(c2) + math.Abs(c3)
	if first&onBoundary != 0 && first != math.MaxUint64 {
		// The boundary would end the path, unless that only drifts along it, cell after cell.
		first = math.MaxUint64
		for i, change := range []float64{c0, c1, c2, c3}[:len(exits)] {
			first = min(first, exits[i].key(l[i], change, t.drift*(1+length)))
		}
	}
	if first == math.MaxUint64 {
		l[0], l[1], l[2], l[3], w.time = l0+c0, l1+c1, l2+c2, l3+c3, 0
		return nil
	}
	side, part := first&3, math.Float64frombits(first&^7)
	if w.stalls++; part*length > t.drift {
		w.stalls = 0
	}
	next := &exits[side]
	to := &next.mirror
	if w.time *= 1 - part; next.cell < 0 || w.stalls > maxStalls {
		to, w.time = &noMirror, 0
	} else {
		at.Cell = int(next.cell)
	}
	l[to[0]&3], l[to[1]&3], l[to[2]&3], l[to[3]&3] = l0+part*c0, l1+part*c1, l2+part*c2, l3+part*c3
	l[to[side]&3] = 0
	if w.crossings++; w.crossings > maxCrossings {
		return errLongPath
	}
	return nil
}

func (t *terrain) rates(cell int, ux, uy, uz float64) (c1, c2, c3 float64) {
	var rates [3]float64
	for i := range t.dim {
		g := t.gradients[(cell*t.dim+i)*t.spaceDim:]
		if rates[i] = g[0]*ux + g[1]*uy; t.spaceDim == 3 {
			rates[i] += g[2] * uz
		}
	}
	return rates[0], rates[1], rates[2]
}

// key orders the sides by when a coordinate that starts at l, and changes by
// change, reaches 0. Which side comes first is unpredictable, so it is found
// without branches: the key is the bits of that part of the way, with the rank
// in place of the lowest three, and all ones if the side is not reached.
func (e *exit) key(l, change, overshoot float64) uint64 {
	bits := math.Float64bits(l)
	l = math.Float64frombits(bits &^ uint64(int64(bits)>>63)) // max(l, 0)
	reached := uint64(int64(math.Float64bits(l+change+overshoot)) >> 63)
	return math.Float64bits(l/change)&(1<<63-8) | uint64(e.rank) | ^reached
}
