package form

import (
	"cmp"
	"context"
	"slices"

	"github.com/ritzfem/ritz/fespace"
	"github.com/ritzfem/ritz/fespace/form/internal/kernel"
)

// A localForm computes the element matrices, or vectors, of a batch.
//
// Pulled back to the reference cell, the coupling of one test and one trial
// component is Σₜ ∫ cₜ ∂ₜψᵢ ∂ₜψⱼ. The tape computes the cₜ, and all the rest is a
// table that is the same for every cell, so a batch takes one dense product: the
// tensor representation of Kirby & Logg (2006), with a column for each
// quadrature point of a coefficient that varies within the cell.
type localForm struct {
	*lowering
	tensors []*tensor
	// blocks are the finished couplings between the degrees of freedom of two parts.
	blocks []*localBlock
	rows   int // of results, over all tensors and transformed blocks
}

// A tensor couples two sets of shape functions. Components that have the same
// shapes and coefficients, as those of a vector Laplacian do, share one.
type tensor struct {
	terms    []tensorTerm
	row      int              // of entry (0, 0) in the results
	products []kernel.Product // for each group of the pass
}

type tensorTerm struct {
	coefficient Node
	test, trial *table
	// summed says that the coefficient already includes the quadrature.
	summed bool
}

// end is one of the two parts that a block couples. In a vector the trial end
// has no part, and the size 1.
type end struct {
	*part
	side side
}

func (e end) size() int {
	if e.part == nil {
		return 1
	}
	return e.Size
}

func (e end) transformed() bool { return e.part != nil && e.Transformed }

func (e end) table(d fespace.Deriv) tableKey {
	if e.part == nil {
		return tableKey{}
	}
	return tableKey{e.Shape, d, e.side}
}

// A localBlock has entry (i, j) in row + i·trial.size() + j of the results.
type localBlock struct {
	test, trial end
	row         int
	// sources, if either part is transformed, lists what is to be combined.
	sources []blockSource
}

type blockSource struct {
	*tensor
	testComp, trialComp int
}

// assemble hands commit the element matrices of a tabulable integral.
func (g *Graph) assemble(ctx context.Context, in *integral, commit func(f *localForm, b batch, results []float64, stride int)) error {
	roots := in.coefficients()
	p := in.quadrature(g.reach(in) == opposite || g.looksAcross(roots...))
	f := &localForm{lowering: &lowering{Graph: g, mesh: in.Mesh, pass: p}}
	f.addProducts(in.products)
	if len(f.tensors) == 0 || len(p.cells) == 0 {
		return ctx.Err()
	}
	var coefficients []Node
	for _, t := range f.tensors {
		for _, term := range t.terms {
			coefficients = append(coefficients, term.coefficient)
		}
	}
	tape, err := f.compile(coefficients, p.width())
	if err != nil {
		return err
	}
	outputs := tape.outputs
	for _, t := range f.tensors {
		t.tabulate(tape, outputs)
		outputs = outputs[len(t.terms):]
	}
	sweep := batchSweep{program: tape, rows: f.rows}
	sweep.collect = func(m *machine, results []float64) error { return f.compute(m, results, roots) }
	sweep.commit = func(b batch, results []float64) { commit(f, b, results, tape.width) }
	return sweep.run(ctx)
}

// addProducts makes a tensor for each pair of components and sides.
func (f *localForm) addProducts(products []product) {
	products = slices.DeleteFunc(slices.Clone(products), func(p product) bool { return f.isZero(p.coefficient) })
	for len(products) > 0 {
		test, trial := products[0].test, products[0].trial
		var alike []product
		products = slices.DeleteFunc(products, func(p product) bool {
			same := p.test.component == test.component && p.test.site == test.site &&
				p.trial.component == trial.component && p.trial.site == trial.site
			if same {
				alike = append(alike, p)
			}
			return same
		})
		v, u := end{test.part, f.side(test.site)}, end{trial.part, f.side(trial.site)}
		if terms := f.referenceTerms(alike, v, u); len(terms) > 0 {
			f.place(v, u, blockSource{f.tensor(terms), test.comp, trial.comp})
		}
	}
}

// referenceTerms pulls back the products of one pair of components. The factors
// from the cell's map are added up before they meet a coefficient, which may
// vary from point to point, and all sums run in the order of their nodes, so
// that a symmetric form has symmetric terms.
func (f *localForm) referenceTerms(products []product, test, trial end) (terms []tensorTerm) {
	type piece struct {
		test, trial           fespace.Deriv
		coefficient, geometry Node
	}
	var pieces []piece
	for _, p := range products {
		trialTerms := f.pullBack(p.trial.site, p.trial.deriv)
		for _, v := range f.pullBack(p.test.site, p.test.deriv) {
			for _, u := range trialTerms {
				pieces = append(pieces, piece{v.deriv, u.deriv, f.limited(p.coefficient), f.mul(v.factor, u.factor)})
			}
		}
	}
	slices.SortFunc(pieces, func(a, b piece) int {
		return cmp.Or(int(a.test)-int(b.test), int(a.trial)-int(b.trial), int(a.coefficient-b.coefficient), int(a.geometry-b.geometry))
	})
	for first := range runs(pieces, func(a, b piece) bool { return a.test == b.test && a.trial == b.trial }) {
		t := tensorTerm{test: f.table(test.table(first[0].test)), trial: f.table(trial.table(first[0].trial))}
		t.summed = t.test.constant && t.trial.constant
		for like := range runs(first, func(a, b piece) bool { return a.coefficient == b.coefficient }) {
			var geometry Node
			for _, p := range like {
				geometry = f.plus(geometry, p.geometry)
			}
			c := like[0].coefficient
			if t.summed {
				c = f.intern(expr{op: opWeighted, args: [4]Node{c}})
			}
			t.coefficient = f.plus(t.coefficient, f.mul(c, f.mul(f.measure(), geometry)))
		}
		terms = append(terms, t)
	}
	slices.SortStableFunc(terms, func(a, b tensorTerm) int { return int(a.coefficient - b.coefficient) })
	return terms
}

// runs yields the longest stretches of s whose elements are alike.
func runs[T any](s []T, alike func(a, b T) bool) func(yield func([]T) bool) {
	return func(yield func([]T) bool) {
		for len(s) > 0 {
			n := 1
			for n < len(s) && alike(s[0], s[n]) {
				n++
			}
			if !yield(s[:n]) {
				return
			}
			s = s[n:]
		}
	}
}

func (f *localForm) tensor(terms []tensorTerm) *tensor {
	for _, t := range f.tensors {
		if slices.Equal(t.terms, terms) {
			return t
		}
	}
	t := &tensor{terms: terms, row: f.rows}
	f.tensors, f.rows = append(f.tensors, t), f.rows+terms[0].test.size*terms[0].trial.size
	return t
}

// place makes a tensor, or adds it to, the block between two parts.
func (f *localForm) place(test, trial end, source blockSource) {
	if !test.transformed() && !trial.transformed() {
		f.blocks = append(f.blocks, &localBlock{test: test, trial: trial, row: source.row})
		return
	}
	i := slices.IndexFunc(f.blocks, func(b *localBlock) bool { return b.test == test && b.trial == trial })
	if i < 0 {
		i, f.blocks = len(f.blocks), append(f.blocks, &localBlock{test: test, trial: trial, row: f.rows})
		f.rows += test.size() * trial.size()
	}
	f.blocks[i].sources = append(f.blocks[i].sources, source)
}

// tabulate builds the tables, given the register of each term's coefficient.
// Terms with the same coefficient share their columns.
func (t *tensor) tabulate(tape *program, registers []register) {
	var inputs []int32
	columns := make([]int, len(t.terms))
	for k, term := range t.terms {
		if k > 0 && term.coefficient == t.terms[k-1].coefficient {
			columns[k] = columns[k-1]
		} else {
			columns[k], inputs = len(inputs), append(inputs, tape.rowOffsets(registers[k])...)
		}
	}
	rows := t.terms[0].test.size * t.terms[0].trial.size
	for group := range tape.pass.groups {
		table := make([]float64, rows*len(inputs))
		for k, term := range t.terms {
			weights := tape.pass.weights
			if term.summed {
				weights = []float64{1}
			}
			term.tabulate(table[columns[k]:], len(inputs), group, weights, registers[k].varying)
		}
		t.products = append(t.products, kernel.Product{Table: table, Rows: rows, Inputs: inputs, Stride: tape.width})
	}
}

// tabulate adds w_q·ψᵢ·ψⱼ to a column for each point q, or its sum to one column.
func (t *tensorTerm) tabulate(table []float64, stride, group int, weights []float64, varying bool) {
	v, u, m, n := t.test.values[group], t.trial.values[group], t.test.size, t.trial.size
	for i := range m {
		for j := range n {
			row, total := table[(i*n+j)*stride:], 0.0
			for q, w := range weights {
				if entry := float64(w * (v[q*m+i] * u[q*n+j])); varying {
					row[q] += entry
				} else {
					total += entry
				}
			}
			row[0] += total
		}
	}
}

// compute fills the results of the batch that m has just run.
func (f *localForm) compute(m *machine, results []float64, roots []Node) error {
	for _, t := range f.tensors {
		entries := results[t.row*m.width:]
		m.multiply(&t.products[m.group], entries)
		// A coefficient that is not finite spoils every entry, the first included.
		if err := m.explain(entries, roots); err != nil {
			return err
		}
	}
	for _, b := range f.blocks {
		for lane := 0; len(b.sources) > 0 && lane < m.lanes; lane++ {
			b.transform(m, results[lane:], lane)
		}
	}
	return nil
}

// transform computes the block Σ V·A·Uᵀ for one lane, where A runs over the
// sources, and V and U express the basis functions in the shape functions.
func (b *localBlock) transform(m *machine, results []float64, lane int) {
	term := &b.sources[0].terms[0]
	rows, cols, shapeRows, shapeCols := b.test.size(), b.trial.size(), term.test.size, term.trial.size
	m.scratch = append(m.scratch[:0], make([]float64, rows*cols+shapeRows*(shapeCols+cols))...)
	m.scratch = b.test.appendTransform(m, m.scratch, lane)
	split := len(m.scratch)
	m.scratch = b.trial.appendTransform(m, m.scratch, lane)
	block, rest := m.scratch[:rows*cols], m.scratch[rows*cols:split]
	a, half, v, u := rest[:shapeRows*shapeCols], rest[shapeRows*shapeCols:][:shapeRows*cols], rest[shapeRows*(shapeCols+cols):], m.scratch[split:]
	for _, s := range b.sources {
		for k := range a {
			a[k] = results[(s.row+k)*m.width]
		}
		// half = U·Aᵀ, and block += V·halfᵀ.
		clear(half)
		addProductTransposed(half, u[s.trialComp*cols*shapeCols:][:cols*shapeCols], a, shapeCols)
		addProductTransposed(block, v[s.testComp*rows*shapeRows:][:rows*shapeRows], half, shapeRows)
	}
	for k, entry := range block {
		results[(b.row+k)*m.width] = entry
	}
}

// appendTransform appends the part's transform on the cell of a lane.
func (e end) appendTransform(m *machine, dst []float64, lane int) []float64 {
	if e.transformed() {
		return append(dst, m.probe.evaluator(e.Space).Transform(int(m.cells[e.side][lane]), e.index)...)
	}
	for k := range e.size() * e.size() {
		dst = append(dst, truth(k%(e.size()+1) == 0))
	}
	return dst
}

// addProductTransposed adds a·bᵀ to c, where a and b have n columns. Most
// entries of a are zeros.
func addProductTransposed(c, a, b []float64, n int) {
	for m := len(b) / n; len(a) > 0; a, c = a[n:], c[m:] {
		for k, x := range a[:n] {
			if x != 0 {
				for j := range c[:m] {
					c[j] += x * b[j*n+k]
				}
			}
		}
	}
}
