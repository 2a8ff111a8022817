package interp

import (
	"maps"
	"slices"

	"github.com/ritzfem/ritz/lang"
)

// variable is where the checker has put a value.
type variable struct {
	typ      *typ
	name     string
	block    *scope    // that declares it; nil outside all blocks
	pos      lang.Pos  // of its name, if it has one
	owner    *function // nil outside functions
	index    int       // of its cell in the owner's frames
	static   *cell     // its cell, outside functions
	ref      bool      // the cell points at the value
	doubtful bool      // its declaration may not have run
	meshType *typ      // of the mesh of a space or of its functions
	moving   bool      // it may hold a moving mesh, or a space on one
	shared   bool      // code outside the owner can see the value
}

// cell returns how to find the variable from a function nested levels deep in its owner.
func (v *variable) cell(levels int) func(*frame) *cell {
	if v.static != nil {
		return func(*frame) *cell { return v.static }
	}
	return func(f *frame) *cell { return &f.up(levels).cells[v.index] }
}

// symbol is the meaning of a name: one of the fields after order is set.
type symbol struct {
	pos       lang.Pos
	replaces  *symbol // of the same name, in the same block
	order     int     // among all declarations
	variable  *variable
	functions []*function
	line      *lineFunc
	builtin   string // another name for which this is, as after func dr = dy
	value     *expr  // the unknown or the test function of a form
	spoilt    bool   // its declaration failed
}

type scope struct {
	parent  *scope
	names   map[string]*symbol
	objects []*variable // to release when the block ends
	// hideFrom, if positive, hides the later declarations of the outer scopes.
	hideFrom int
	// entries, if a kept function uses a variable of the block, counts how often it has been entered.
	entries *variable
}

// lookup returns the meaning of a name that is being used, or nil.
func (c *checker) lookup(name string) *symbol {
	sym := c.find(name)
	if sym != nil && sym.spoilt {
		panic(errConsequence)
	}
	return sym
}

func (c *checker) find(name string) *symbol {
	hideFrom := 0
	for s := c.scope; s != nil; s = s.parent {
		if sym := s.names[name]; sym != nil && (hideFrom == 0 || sym.order < hideFrom) {
			return sym
		}
		if s.hideFrom > 0 && (hideFrom == 0 || s.hideFrom < hideFrom) {
			hideFrom = s.hideFrom
		}
	}
	return nil
}

func (c *checker) declare(name *lang.Ident, sym *symbol) {
	replaceable := c.interactive && c.scope.parent == nil
	if old := c.scope.names[name.Name]; old != nil && !replaceable && !old.spoilt && (old.functions == nil || sym.functions == nil) {
		fail(name.Pos, "%s is already declared in this block, at %v", name.Name, old.pos)
	}
	if c.scope.names == nil {
		c.scope.names = map[string]*symbol{}
	}
	if v := sym.variable; v != nil {
		v.name = name.Name
		if c.scope.parent != nil {
			v.block = c.scope
		}
	}
	c.declarations++
	sym.pos, sym.order, sym.replaces = name.Pos, c.declarations, c.scope.names[name.Name]
	c.scope.names[name.Name] = sym
}

// forgetAfter undoes the declarations that followed the given number of them.
func (s *scope) forgetAfter(order int) {
	for name, sym := range s.names {
		for sym != nil && sym.order > order {
			sym = sym.replaces
		}
		if s.names[name] = sym; sym == nil {
			delete(s.names, name)
		}
	}
}

// newVariable makes room for a value, which has no name yet.
func (c *checker) newVariable(t *typ) *variable { return c.variableOf(c.function, t) }

// variableOf is newVariable for any function that is being checked, or for none.
func (*checker) variableOf(owner *function, t *typ) *variable {
	v := &variable{typ: t, owner: owner}
	if owner == nil {
		v.static = new(cell)
		return v
	}
	v.index = owner.cells
	owner.cells++
	owner.holdsObjects = owner.holdsObjects || !t.scalar()
	return v
}

// declareVariable names a variable, whose value lives until its block ends.
func (c *checker) declareVariable(name *lang.Ident, v *variable) {
	c.declare(name, &symbol{variable: v})
	v.pos = name.Pos
	if !v.typ.scalar() {
		c.scope.objects = append(c.scope.objects, v)
	}
}

func (c *checker) read(v *variable, pos lang.Pos) *expr {
	e := v.typ.rep.variable(v, c.function.level()-v.owner.level())
	e.pos = pos
	c.capture(v)
	// A function that a matrix keeps as its preconditioner may outlive the block.
	if v.doubtful || v.block != nil && v.owner != c.function && !v.typ.scalar() {
		place := e.place.(eval[*object])
		e.static, e.place = nil, eval[*object](func(f *frame) *object {
			if *place(f) == nil {
				fail(pos, "this variable has no value: a failure or an if skipped its declaration, or its block has ended")
			}
			return place(f)
		})
		e.code = objectRep.load(e.place)
	}
	return e
}

// writes returns the effect of assigning to e.
func (c *checker) writes(e *expr) effects {
	if e.root != nil && e.root.owner == c.function && !e.root.shared {
		return writesLocal
	}
	return impure
}

// temporary lets e be used several times and evaluated once, by hold.
func (c *checker) temporary(e *expr) (hold, held *expr) {
	held = c.read(c.newVariable(e.typ), e.pos)
	hold = derived(e.typ, e.pos, e.typ.rep.store(held, e))
	hold.effects = e.effects | writesLocal
	held.root, held.moving = e.root, e.moving
	return hold, held
}

// inScope checks something with names of its own.
func (c *checker) inScope(inner *scope, check func()) {
	outer := c.scope
	c.scope = inner
	defer func() { c.scope = outer }()
	check()
}

// inBlock checks a statement in a scope of its own, and has it release that
// scope's objects when it ends.
func (c *checker) inBlock(check func() exec) exec {
	var body exec
	inner := &scope{parent: c.scope}
	c.inScope(inner, func() { body = inner.counted(check()) })
	if len(inner.objects) == 0 {
		return body
	}
	cells := make([]func(*frame) *cell, len(inner.objects))
	for i, v := range inner.objects {
		cells[i] = v.cell(0)
	}
	return func(f *frame) flow {
		completed := false
		defer func() {
			for i, at := range cells {
				if err := release(at(f)); completed {
					f.check(inner.objects[i].pos, err)
				}
			}
		}()
		outcome := body(f)
		completed = true
		return outcome
	}
}

// visibleNames lists the names that a script can use here.
func (c *checker) visibleNames() []string {
	var names []string
	for s := c.scope; s != nil; s = s.parent {
		names = slices.AppendSeq(names, maps.Keys(s.names))
	}
	for _, b := range c.lib.declared {
		if isIdentifier(b.name) && b.kind != kindPlugin {
			names = append(names, b.name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func isIdentifier(name string) bool {
	for i, r := range name {
		if letter := 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z'; !letter && (i == 0 || r < '0' || r > '9') {
			return false
		}
	}
	return name != ""
}
