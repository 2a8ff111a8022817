package form

import (
	"sync"

	"github.com/ritzfem/ritz/fespace/form/internal/kernel"
	"github.com/ritzfem/ritz/mesh"
)

// A machine runs a program on one goroutine. Lanes beyond those in use hold
// leftovers, which the vector loops process and nothing reads.
type machine struct {
	*program
	buffers
	lanes int
	err   error
	job   *byte

	// The batch, in a pass.
	group int
	stops []int32
	// origin gives the point of a lane when the points are arbitrary. Their
	// locations are in locations[0].
	origin func(lane int) Point

	callbacks  callbacks
	probe      Probe
	argument   Point
	velocities []*machine
	evaluator  *evaluator
}

// buffers is the storage that a machine keeps from one program to the next.
type buffers struct {
	arena     []float64
	cells     [2][]int32 // of the batch, on each side
	locations [][]mesh.Location
	lastCells []int
	scratch   []float64
	walkers   []walker

	// These are empty until the batch needs them.
	doubts      []bool // for each lane, whether an operation has failed in it
	limitStarts []int  // for each point, where its limits are in limitValues, or −1
	limitValues []float64
}

var machines = sync.Pool{New: func() any { return new(machine) }}

// start returns a machine for p, to be stopped after use.
func (p *program) start(shared callbacks) *machine {
	m, _ := machines.Get().(*machine)
	m.program, m.callbacks = p, shared
	m.arena = alignedFloats(m.arena, p.size)
	for _, c := range p.constants {
		row := m.arena[c.offset:][:p.width]
		for i := range row {
			row[i] = c.value
		}
	}
	m.lastCells = resized(m.lastCells, p.hints)
	if p.pass == nil || len(p.sites) > 0 {
		m.locations = resized(m.locations, len(p.sites)+1)
		for i := range m.locations {
			m.locations[i] = resized(m.locations[i], p.points*p.width)
		}
	}
	for _, walk := range p.walks {
		m.velocities = append(m.velocities, walk.start(shared))
	}
	return m
}

// alignedFloats is resized for vectors, which are slower across cache lines:
// Go allocates blocks of 32 KiB and more on a page boundary.
func alignedFloats(s []float64, n int) []float64 {
	if cap(s) < n {
		s = make([]float64, max(n, 4096))
	}
	return s[:n]
}

func (m *machine) stop() {
	for _, v := range m.velocities {
		v.stop()
	}
	*m = machine{buffers: m.buffers}
	machines.Put(m)
}

// begin starts a job. Searches forget their hints, as jobs go to machines by chance.
func (m *machine) begin(job *byte) {
	m.job = job
	for i := range m.lastCells {
		m.lastCells[i] = -1
	}
	for _, v := range m.velocities {
		v.begin(job)
	}
}

// runBatch runs the tape on a batch of the pass.
func (m *machine) runBatch(b batch) error {
	m.group, m.stops = b.group, b.stops
	cells := resized(m.cells[here], len(b.stops))
	for i, stop := range b.stops {
		cells[i] = m.pass.cells[stop]
	}
	m.cells[here] = cells
	m.cells[opposite] = append(m.cells[opposite][:0], cells...)
	if g := &m.pass.groups[b.group]; g.otherSide >= 0 {
		for i, stop := range b.stops {
			m.cells[opposite][i] = m.pass.cellOn(opposite, g, stop)
		}
	}
	return m.run(len(b.stops))
}

func (m *machine) run(lanes int) error {
	m.lanes, m.err, m.doubts, m.limitStarts = lanes, nil, m.doubts[:0], m.limitStarts[:0]
	for _, step := range m.steps {
		if step(m); m.err != nil {
			break
		}
	}
	return m.err
}

func (m *machine) offset(r register, q int) int {
	if r.varying {
		return int(r.offset) + q*m.width
	}
	return int(r.offset)
}

// row returns the lanes in use of a register at point q.
func (m *machine) row(r register, q int) []float64 { return m.arena[m.offset(r, q):][:m.lanes] }

func (m *machine) at(r register, lane, q int) *float64 { return &m.arena[m.offset(r, q)+lane] }

// elementwise runs a vector loop over registers.
func (m *machine) elementwise(loop func(dst, a, b []float64), dst, a, b register) {
	rows, n := m.rows(dst), wholeVectors(m.lanes)
	if n == m.width && a.varying == b.varying {
		rows, n = 1, rows*n
	}
	for q := range rows {
		loop(m.arena[m.offset(dst, q):][:n], m.arena[m.offset(a, q):][:n], m.arena[m.offset(b, q):][:n])
	}
}

func (m *machine) multiply(p *kernel.Product, dst []float64) {
	kernel.Best().Multiply(p, dst, m.arena, wholeVectors(m.lanes))
}

// point returns all there is to know about one point of a site.
func (m *machine) point(site Node, lane, q int) (p Point) {
	if site == 0 {
		if m.pass == nil {
			p = m.origin(lane)
		} else {
			p = m.pass.point(int(m.stops[lane]), q)
		}
		p.job = m.job
		return p
	}
	e := &m.exprs[site]
	p = m.point(e.args[0], lane, q)
	switch e.op {
	case opOther:
		p, _ = p.OtherSide()
	case opAt:
		var x [3]float64
		for axis := range x {
			x[axis] = *m.at(m.registers[e.args[1+axis]], lane, q)
		}
		p = p.At(x)
	default:
		p.enter(m.meshOf(site), &m.locations[m.sites[site]][lane*m.points+q])
	}
	return p
}

// doubt has a lane explained even if its results are finite.
func (m *machine) doubt(lane int) {
	if len(m.doubts) == 0 {
		m.doubts = append(m.doubts, make([]bool, m.width)...)
	}
	m.doubts[lane] = true
}

func (m *machine) pointEvaluator() *evaluator {
	if m.evaluator == nil {
		m.evaluator = &evaluator{graph: m.Graph, callbacks: m.callbacks}
	}
	return m.evaluator
}

// explain looks for a failure, such as a division by zero, behind the non-finite
// values in a row of results and in the doubtful lanes. It evaluates the roots again
// at the points of those lanes.
func (m *machine) explain(results []float64, roots []Node) error {
	for lane, v := range results[:m.lanes] {
		if finite(v) && (len(m.doubts) == 0 || !m.doubts[lane]) {
			continue
		}
		m.scratch = resized(m.scratch, len(roots))
		for q := range m.points {
			p := m.point(0, lane, q)
			if err := m.pointEvaluator().run(&p, nil, roots, m.scratch); err != nil {
				return err
			}
		}
	}
	m.doubts = m.doubts[:0]
	return nil
}
