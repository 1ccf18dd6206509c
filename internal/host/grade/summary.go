package grade

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"pvos/internal/host/lab"
)

// Summary says, lab by lab, how the scores are spread and which checks most of the class failed.
func Summary(grades []Grade) string {
	var text strings.Builder
	var told []string
	for _, g := range grades {
		if l := g.Lab; !slices.Contains(told, l.Name) {
			told = append(told, l.Name)
			summarise(&text, l, slices.DeleteFunc(slices.Clone(grades), func(g Grade) bool { return g.Lab.Name != l.Name }))
		}
	}
	return text.String()
}

func summarise(text *strings.Builder, l *lab.Lab, grades []Grade) {
	var scores []int
	statuses, failures, sum := map[Status]int{}, map[string]int{}, 0
	for _, g := range grades {
		if statuses[g.Status]++; g.Status != Ungraded {
			scores, sum = append(scores, g.Report.Score()), sum+g.Report.Score()
		}
		for _, r := range g.Report.Results {
			if !r.Passed {
				failures[r.Name]++
			}
		}
	}
	fmt.Fprintf(text, "\n%s: %d graded, %d refused (0 points), %d not graded\n", l.Name, statuses[Graded], statuses[Refused], statuses[Ungraded])
	n := len(scores)
	if n == 0 {
		return
	}
	slices.Sort(scores)
	fmt.Fprintf(text, "scores out of %d: lowest %d, median %v, mean %.1f, highest %d\n",
		l.Points(), scores[0], float64(scores[(n-1)/2]+scores[n/2])/2, float64(sum)/float64(n), scores[n-1])

	// Full marks have a bar of their own, and the rest share five.
	const bands, width = 5, 40
	step := (l.Points() + bands - 1) / bands
	for low, high := l.Points(), l.Points(); high >= 0; low, high = (low-1)/step*step, low-1 {
		from, _ := slices.BinarySearch(scores, low)
		to, _ := slices.BinarySearch(scores, high+1)
		label := fmt.Sprint(low)
		if high > low {
			label += fmt.Sprint("-", high)
		}
		fmt.Fprintln(text, strings.TrimRight(fmt.Sprintf("%9s %5d  %s", label, to-from, strings.Repeat("#", ((to-from)*width+n-1)/n)), " "))
	}

	failed := slices.DeleteFunc(slices.Clone(l.Checks), func(c lab.Check) bool { return failures[c.Name] == 0 })
	slices.SortStableFunc(failed, func(a, b lab.Check) int { return cmp.Compare(failures[b.Name], failures[a.Name]) })
	for i, c := range failed {
		const least = 3 // and all that most of the class failed
		if i < least || 2*failures[c.Name] > statuses[Graded] {
			fmt.Fprintf(text, "%d of the %d graded fail %s: %s\n", failures[c.Name], statuses[Graded], c.Name, c.Property)
		}
	}
}
