package interp

import (
	"reflect"
	"strings"
)

// callbackShape accepts a script function for a Go parameter of type
// func(...) (R, error).
type callbackShape struct {
	goType reflect.Type
	params []*typ
	result *typ
}

func newCallbackShape(lib *library, t reflect.Type) callbackShape {
	s := callbackShape{goType: t, result: lib.typeOf(t.Out(0))}
	for in := range t.Ins() {
		s.params = append(s.params, lib.typeOf(in))
	}
	return s
}

func (s callbackShape) String() string {
	names := make([]string, len(s.params))
	for i, t := range s.params {
		names[i] = t.name
	}
	return "func " + s.result.name + "(" + strings.Join(names, ", ") + ")"
}

// find returns the overload of e with exactly these parameters and a result that
// is, or widens to, the one wanted.
func (s callbackShape) find(e *expr) *function {
	for _, fn := range e.functions {
		fits := len(fn.params) == len(s.params) &&
			(fn.result == s.result || fn.result.numeric() && fn.result.rank < s.result.rank)
		for i := 0; fits && i < len(s.params); i++ {
			fits = fn.params[i].typ == s.params[i]
		}
		if fits {
			return fn
		}
	}
	return nil
}

func (s callbackShape) cost(_ *checker, e *expr) int {
	if fn := s.find(e); fn != nil {
		return s.result.rank - fn.result.rank
	}
	return noMatch
}

// bind calls the function from an unnamed one, whose variables the Go function
// fills. That has a frame of its own, since a matrix may keep its preconditioner.
func (s callbackShape) bind(c *checker, e *expr) *expr {
	c.function.keepFrames()
	watch := c.watchBlocks(e.pos, s.find(e))
	for _, v := range s.find(e).captures {
		c.capture(v)
	}
	caller := &function{outer: c.function, depth: c.function.level() + 1}
	c.function = caller
	defer func() { c.function = caller.outer }()
	places := make([]evaluator, len(s.params))
	args := make([]*expr, len(s.params))
	for i, t := range s.params {
		args[i] = c.read(c.newVariable(t), e.pos)
		places[i] = args[i].place
	}
	call := c.convert(c.callFunction(e.pos, s.find(e), args, true), s.result)
	return hosted(e, func(outer *frame) object {
		f := &frame{cells: make([]cell, caller.cells), outer: outer, thread: outer.thread}
		check := watch(outer)
		return reflect.MakeFunc(s.goType, func(in []reflect.Value) []reflect.Value {
			check()
			for i, place := range places {
				place.reflected(f).Elem().Set(in[i])
			}
			result := reflect.Zero(s.goType.Out(0))
			err := f.attempt(func() { result = call.code.reflected(f) })
			return []reflect.Value{result, reflect.ValueOf(&err).Elem()}
		}).Interface()
	}, call)
}
