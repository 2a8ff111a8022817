package interp

import (
	"slices"

	"github.com/ritzfem/ritz/lang"
)

// A builtin may keep a script function, as a matrix keeps its preconditioner, and call it
// after the block or the call that declared it has ended. Its numbers and strings live on:
// a frame that it can reach is never used again. Its objects are released with their block,
// and reading one is then an error.

// capture notes that the function being checked uses v.
func (c *checker) capture(v *variable) {
	fn := c.function
	if fn != nil && v.owner != fn && v.block != nil && !slices.Contains(fn.captures, v) {
		fn.captures = append(fn.captures, v)
	}
}

// keepFrames has each call of fn, and of the functions around it, run on a frame of its own.
func (fn *function) keepFrames() {
	for ; fn != nil; fn = fn.outer {
		fn.kept = true
	}
}

// watchBlocks returns a node to evaluate when a builtin receives fn, which gives the check to
// make before each call. A block that is entered again declares new variables in the cells
// of the old ones, so fn would read other variables than those that it was given with.
func (c *checker) watchBlocks(pos lang.Pos, fn *function) func(*frame) (check func()) {
	type watched struct {
		name    string
		entries func(*frame) *cell
	}
	var blocks []watched
	for _, v := range fn.captures {
		if v.block.entries == nil {
			v.block.entries = c.variableOf(v.owner, typeInt)
		}
		blocks = append(blocks, watched{v.name, v.block.entries.cell(c.function.level() - v.owner.level())})
	}
	return func(f *frame) func() {
		counts := make([]int, len(blocks))
		for i, b := range blocks {
			counts[i] = b.entries(f).i
		}
		return func() {
			for i, b := range blocks {
				if b.entries(f).i != counts[i] {
					f.thread.run.warnOnce(pos, fn.name+" is called after "+b.name+" has been declared again, and reads the new "+b.name+
						"; to keep the old one, declare "+fn.name+" in a func that takes it as a parameter")
					return
				}
			}
		}
	}
}

// counted has the body of a block count its entries, if a kept function watches them.
func (s *scope) counted(body exec) exec {
	if s.entries == nil {
		return body
	}
	entries := s.entries.cell(0)
	return func(f *frame) flow {
		entries(f).i++
		return body(f)
	}
}
