package interp

import (
	"slices"

	"github.com/ritzfem/ritz/lang"
)

// A formal vector is a list, and a formal matrix a list of rows. Their algebra is
// carried out by the checker, so that it works on the unknowns of a form too.

// grid views a list as a matrix: a vector is one column, or one row if transposed.
type grid struct {
	cells  [][]*expr
	vector bool
}

func gridOf(e *expr) grid {
	if len(e.items) == 0 {
		fail(e.pos, "the list is empty")
	}
	if e.items[0].typ != typeList {
		g := grid{cells: [][]*expr{e.items}, vector: true}
		if !e.row {
			return g.flipped()
		}
		return g
	}
	var g grid
	for _, row := range e.items {
		if row.typ != typeList || len(row.items) != len(e.items[0].items) || len(row.items) == 0 {
			fail(row.pos, "the rows of a formal matrix must be lists of one length")
		}
		g.cells = append(g.cells, row.items)
	}
	return g
}

func newGrid(rows, cols int, vector bool, at func(i, j int) *expr) grid {
	g := grid{make([][]*expr, rows), vector}
	for i := range rows {
		for j := range cols {
			g.cells[i] = append(g.cells[i], at(i, j))
		}
	}
	return g
}

func (g grid) size() (rows, cols int) { return len(g.cells), len(g.cells[0]) }

func (g grid) flipped() grid {
	rows, cols := g.size()
	return newGrid(cols, rows, g.vector, func(i, j int) *expr { return g.cells[j][i] })
}

func (g grid) expr(pos lang.Pos) *expr {
	switch rows, cols := g.size(); {
	case g.vector && cols == 1:
		return list(pos, g.flipped().cells[0])
	case g.vector && rows == 1:
		e := list(pos, g.cells[0])
		e.row = true
		return e
	}
	items := make([]*expr, len(g.cells))
	for i, row := range g.cells {
		items[i] = list(pos, row)
	}
	return list(pos, items)
}

// mapList applies fn to the innermost items of a list.
func mapList(e *expr, fn func(*expr) *expr) *expr {
	if e.typ != typeList {
		return fn(e)
	}
	items := make([]*expr, len(e.items))
	for i, item := range e.items {
		items[i] = mapList(item, fn)
	}
	result := list(e.pos, items)
	result.row = e.row
	return result
}

func (c *checker) transposeList(pos lang.Pos, e *expr) *expr {
	g := gridOf(mapList(e, func(item *expr) *expr { return c.transpose(pos, item) }))
	result := g.flipped().expr(pos)
	result.row = g.vector && !e.row
	return result
}

func (c *checker) sum(pos lang.Pos, n int, term func(k int) *expr) *expr {
	total := term(0)
	for k := 1; k < n; k++ {
		total = c.binary(pos, "+", total, term(k))
	}
	return total
}

// formalBinary checks an operation on lists, or on a list and a scalar. It
// returns nil if it is not one of theirs.
func (c *checker) formalBinary(pos lang.Pos, op string, x, y *expr) *expr {
	xList, yList := x.typ == typeList, y.typ == typeList
	number := func(e *expr) bool { return e.typ.arithmetic() || valueType(e.typ) != nil }
	switch {
	case xList && yList && op == "*":
		return c.formalProduct(pos, x, y)
	case xList && yList && (op == "+" || op == "-" || op == ".*" || op == "./"):
		a, b := gridOf(x), gridOf(y)
		rows, cols := sameSize(pos, op, a, b)
		return newGrid(rows, cols, a.vector, func(i, j int) *expr {
			return c.binary(pos, op[len(op)-1:], a.cells[i][j], b.cells[i][j])
		}).expr(pos)
	case xList && number(y) && (op == "*" || op == "/"):
		return mapList(x, func(item *expr) *expr { return c.binary(pos, op, item, y) })
	case xList && op == "^" && y.constant && y.typ == typeInt && codeOf[int](y)(nil) == -1:
		return c.inverse(pos, x, y)
	case yList && number(x) && op == "*":
		return mapList(y, func(item *expr) *expr { return c.binary(pos, op, x, item) })
	}
	return nil
}

func sameSize(pos lang.Pos, op string, a, b grid) (rows, cols int) {
	rows, cols = a.size()
	if r, k := b.size(); r != rows || k != cols {
		fail(pos, "the sizes %d x %d and %d x %d do not agree for %s", rows, cols, r, k, op)
	}
	return rows, cols
}

func (c *checker) formalProduct(pos lang.Pos, x, y *expr) *expr {
	a, b := gridOf(x), gridOf(y)
	rows, inner := a.size()
	other, cols := b.size()
	if inner != other {
		fail(pos, "cannot multiply sizes %d x %d and %d x %d; a dot product is written a'*b", rows, inner, other, cols)
	}
	product := newGrid(rows, cols, x.row || b.vector && !y.row, func(i, j int) *expr {
		return c.sum(pos, inner, func(k int) *expr { return c.binary(pos, "*", a.cells[i][k], b.cells[k][j]) })
	})
	if product.vector && rows == 1 && cols == 1 && (x.row || a.vector) {
		return product.cells[0][0]
	}
	return product.expr(pos)
}

// contraction checks A : B, the sum of the products of like entries.
func (c *checker) contraction(pos lang.Pos, x, y *expr) *expr {
	a, b := gridOf(x), gridOf(y)
	rows, cols := sameSize(pos, ":", a, b)
	return c.sum(pos, rows*cols, func(k int) *expr {
		return c.binary(pos, "*", a.cells[k/cols][k%cols], b.cells[k/cols][k%cols])
	})
}

// maxDeterminant bounds the size of a formal determinant, whose expansion has n! terms.
const maxDeterminant = 6

func (c *checker) cofactor(pos lang.Pos, g grid, i, j int) *expr {
	n := len(g.cells)
	if n == 1 {
		return literal(typeInt, pos, 1)
	}
	if n > maxDeterminant {
		fail(pos, "a formal determinant has at most %d rows", maxDeterminant)
	}
	minor := c.determinant(pos, newGrid(n-1, n-1, false, func(r, k int) *expr {
		return g.cells[r+oneIf(r >= i)][k+oneIf(k >= j)]
	}))
	if (i+j)%2 == 1 {
		return c.unary(pos, "-", minor)
	}
	return minor
}

func (c *checker) determinant(pos lang.Pos, g grid) *expr {
	if len(g.cells) == 1 {
		return g.cells[0][0]
	}
	return c.sum(pos, len(g.cells), func(j int) *expr { return c.binary(pos, "*", g.cells[0][j], c.cofactor(pos, g, 0, j)) })
}

// inverse checks x^-1, as the transposed cofactors over the determinant. A list of plain
// numbers is also an array, whose inverse serves wherever an array is wanted.
func (c *checker) inverse(pos lang.Pos, x, minusOne *expr) *expr {
	const maxRows = 3 // of a formal inverse of plain numbers
	g := gridOf(x)
	rows, cols := g.size()
	var array *expr
	if x.effects&(usesOwnPoint|usesArgument) == 0 && !isActive(x) && !slices.ContainsFunc(slices.Concat(g.cells...), isFields) {
		array = c.resolve("^", pos, positional(x, minusOne))
		if rows > maxRows || rows != cols || x.effects&sideEffects != 0 {
			return array
		}
	}
	if rows != cols {
		fail(pos, "^-1 needs a square matrix, not one of %d x %d", rows, cols)
	}
	// The determinant is no int, whose quotients would lose their fractions.
	det := c.binary(pos, "*", literal(typeReal, pos, 1.), c.determinant(pos, g))
	e := newGrid(rows, cols, false, func(i, j int) *expr { return c.binary(pos, "/", c.cofactor(pos, g, j, i), det) }).expr(pos)
	e.deferred = array
	return e
}

func formalBuiltins() []Builtin {
	square := func(name, help string, fn func(*checker, lang.Pos, grid) *expr) Builtin {
		return defineIntrinsic(name, name+"([[a, b], [c, d]])", help, func(c *checker, pos lang.Pos, args []argument) *expr {
			if len(args) != 1 || args[0].e.typ != typeList {
				return nil
			}
			g := gridOf(args[0].e)
			if rows, cols := g.size(); rows != cols {
				fail(pos, "%s needs a square matrix, not one of %d x %d", name, rows, cols)
			}
			return fn(c, pos, g)
		})
	}
	return []Builtin{
		square("det", "The determinant of a formal matrix.", (*checker).determinant),
		square("trace", "The trace of a formal matrix.", func(c *checker, pos lang.Pos, g grid) *expr {
			return c.sum(pos, len(g.cells), func(k int) *expr { return g.cells[k][k] })
		}),
		square("Cofactor", "The matrix of cofactors of a formal matrix.", func(c *checker, pos lang.Pos, g grid) *expr {
			n := len(g.cells)
			return newGrid(n, n, false, func(i, j int) *expr { return c.cofactor(pos, g, i, j) }).expr(pos)
		}),
	}
}
