package main

import (
	"fmt"
	"slices"

	buffer "lab"

	"pvos/labs/judge"
)

func main() {
	judge.Main(judge.Scenarios{"order": order, "capacity": capacity, "crowd": crowd})
}

func expect(b *buffer.Buffer, first, last int) {
	for want := first; want <= last; want++ {
		got := b.Get()
		judge.Require(got == want, "Get returned %d, and the oldest item is %d", got, want)
	}
}

func fill(b *buffer.Buffer, first, last int) {
	for item := first; item <= last; item++ {
		b.Put(item)
	}
}

func order() {
	b := buffer.New(2)
	judge.Spawn("producer", func() { fill(b, 1, 5) })
	judge.Spawn("consumer", func() { expect(b, 1, 5) })
}

func capacity() {
	for _, n := range []int{1, 3} {
		b := buffer.New(n)
		consumer := judge.Arrive("consumer", func() { expect(b, 1, 1) })
		judge.Require(!judge.Done(consumer), "Get returned from an empty buffer")
		b.Put(1)
		judge.Join()

		producer := judge.Arrive("producer", func() { fill(b, 1, n) })
		judge.Require(judge.Done(producer), "Put waits, though a buffer of capacity %d is not full", n)
		producer = judge.Arrive("producer", func() { b.Put(n + 1) })
		judge.Require(!judge.Done(producer), "Put added to a full buffer of capacity %d", n)
		expect(b, 1, 1)
		judge.Join()
		expect(b, 2, n+1)
	}
}

func crowd() {
	b := buffer.New(2)
	var got [4]int
	for i := range 2 {
		judge.Spawn(fmt.Sprint("producer", i+1), func() { fill(b, 10*i+11, 10*i+12) })
		judge.Spawn(fmt.Sprint("consumer", i+1), func() {
			first, second := b.Get(), b.Get()
			judge.Require(second != first-1, "one consumer got %d and then %d", first, second)
			got[2*i], got[2*i+1] = first, second
		})
	}
	judge.Join()
	items := slices.Sorted(slices.Values(got[:]))
	judge.Require(slices.Equal(items, []int{11, 12, 21, 22}), "[11 12 21 22] went in, and %v came out", items)
}
