package trace

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"pvos/internal/abi"
)

// A browser is a tab of headless Chromium.
type browser struct {
	*testing.T
	ctx context.Context
}

func startChromium(t *testing.T) context.Context {
	path, err := exec.LookPath("chromium")
	if err != nil {
		path, err = exec.LookPath("chromium-browser")
	}
	if err != nil {
		t.Skip("chromium is not on PATH; make test installs it")
	}
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WindowSize(1280, 800), chromedp.WSURLReadTimeout(time.Minute),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
	)...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	return ctx
}

func open(t *testing.T, ctx context.Context, r *Recorder, run Run) browser {
	path := filepath.Join(t.TempDir(), "out.html")
	save(t, path, r, run)
	b := browser{t, ctx}
	b.do(chromedp.Navigate((&url.URL{Scheme: "file", Path: path}).String()))
	return b
}

func (b browser) do(actions ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, actions...); err != nil {
		b.Fatal(err)
	}
}

func (b browser) eval(script string) string {
	b.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+script+")"))
	if err != nil {
		b.Fatal(err)
	}
	return value
}

func (b browser) expect(script, want string) {
	b.Helper()
	if got := b.eval(script); got != want {
		b.Errorf("%s\ngives %q\n want %q", script, got, want)
	}
}

// panels is what a reader sees beside the lanes.
const panels = `["#actor", "#call", "#rl", "#sems td", "#source .here"].flatMap(s => [...document.querySelectorAll(s)]).map(e => e.textContent).join("|")`

// draws counts the calls of a Painter's method in one frame.
func draws(method string) string {
	return `(method => {
		let n = 0;
		timeline.paint[method] = function (...args) { n++; Painter.prototype[method].apply(this, args); };
		timeline.draw();
		return n;
	})("` + method + `")`
}

// labels lists the texts of one frame.
const labels = `(texts => {
	timeline.paint.text = (_, text) => texts.push(text);
	timeline.draw();
	return texts;
})([])`

func TestPage(t *testing.T) {
	ctx := startChromium(t)
	if err := chromedp.Do(ctx); err != nil {
		t.Fatal(err)
	}

	t.Run("cursor", func(t *testing.T) {
		b := open(t, ctx, pingPong(Options{Keep: MaxSteps}, 3, "A", "B", "s"), testRun("p.go", "line"))
		b.expect(panels, "B|CREATE_SEM(s)|()|s|0|()|line 1")
		b.do(chromedp.KeyEvent(kb.Home))
		b.expect(panels, "A||()")
		b.do(chromedp.KeyEvent(strings.Repeat(kb.ArrowRight, 4)))
		b.expect(panels, "A|WAIT(s)|()|s|-1|(A)|line 2")
		b.do(chromedp.KeyEvent(kb.ArrowRight, chromedp.KeyModifiers(chromedp.ModifierShift)))
		b.expect(panels, "B|SIGNAL(s)|()|s|0|()|line 3")
		b.do(chromedp.KeyEvent(kb.ArrowRight + kb.ArrowRight))
		b.expect(panels, "A||(A)|s|0|()|line 2")
		b.do(chromedp.KeyEvent(kb.PageUp + kb.ArrowLeft))
		b.expect(panels, "A||()|s|-1|(A)|line 2")
		b.expect(`JSON.stringify(run.wakes[0])`, `{"from":6,"at":7,"to":8,"waker":1,"woken":0}`)
		b.do(chromedp.KeyEvent("0"))
		b.expect(draws("arrow"), "3")

		var x float64
		fmt.Sscan(b.eval("timeline.x(7)"), &x)
		b.do(chromedp.MouseClickXY(x, 200))
		b.expect("timeline.cursor", "7")
		b.eval("window.before = timeline.scale")
		b.do(chromedp.KeyEvent("+"))
		b.expect("(timeline.scale / before).toFixed(2)", "1.50")
		b.expect(`performance.getEntriesByType("resource").length`, "0")
	})

	t.Run("100,000 events", func(t *testing.T) {
		b := open(t, ctx, pingPong(Options{Keep: 100_002}, 20_000, "A", "B", "s"), testRun("p.go", "line"))
		b.expect(`$("dropped").textContent`, "the first 20002 events were dropped")
		b.do(chromedp.KeyEvent(kb.End + kb.PageUp + kb.PageUp))
		b.expect(panels, "A|WAIT(s)|()|s|-1|(A)|line 2")
		b.expect(`$("when").textContent.split(" ·")[0]`, "event 119999 of 120004")
		// What keeps it quick on any machine is that a frame's work goes by its pixels.
		for _, keys := range []string{"0", "t0", "++++++++"} {
			b.do(chromedp.KeyEvent(keys))
			b.expect(`(n => n > 0 && n < 4 * timeline.width)(`+draws("bar")+`)`, "true")
		}
		t.Log("ms to load, for a frame, and for a step:", b.eval(`[
			performance.getEntriesByType("navigation")[0].domComplete,
			...[() => (timeline.zoom(0), timeline.draw()), () => goTo(51199)].map(work => {
				const start = performance.now();
				work();
				return performance.now() - start;
			})].map(Math.round)`))
	})

	t.Run("5,000 processes", func(t *testing.T) {
		tp := newTape(Options{Keep: MaxSteps})
		tp.start(1, "main")
		for i := range 5000 {
			tp.start(2, fmt.Sprint("worker", i))
			tp.move(2, abi.EventExit, abi.EventGone)
		}
		tp.drain()
		b := open(t, ctx, tp.recorder, testRun("p.go", ""))
		b.do(chromedp.KeyEvent(kb.End))
		b.expect(`[timeline.rows.length < 100, data.processes[timeline.rows[0]], $("actor").textContent]`, "true,main,worker4999")
		b.expect(`(y => y > timeline.top && y < timeline.height)(timeline.barMiddle(5000))`, "true")
	})

	t.Run("inheritance", func(t *testing.T) {
		tp := contention(Options{Keep: MaxSteps})
		tp.drain()
		b := open(t, ctx, tp.recorder, testRun("p.go", "line"))
		b.do(chromedp.KeyEvent(kb.End + "0"))
		b.expect(panels, "C||()|m|L|(B, C, A)|line 2")
		b.expect(labels+`.filter(text => /priority|from/.test(text))`, "priority 5,priority 0,priority 5,priority 5,inherits 5 from B")
		b.expect(`$("lock-list").hidden`, "true")
	})

	t.Run("locks", func(t *testing.T) {
		b := open(t, ctx, collision().recorder, testRun("p.go", "line"))
		b.do(chromedp.KeyEvent(kb.End + kb.ArrowLeft + kb.ArrowLeft + "0"))
		b.expect(`$("sentence").innerText`, "hart 1 spins on the lock of RL, which hart 0 holds")
		b.expect(`$("locks").innerText`, "hart 0 holds RL\nhart 1 spins on RL, holding s")
		b.expect(labels+`.filter(text => /RL/.test(text)).length`, "3")
	})

	t.Run("names stay text", func(t *testing.T) {
		const a, z, s = `</script><script>window.broken=1</script>`, `<img src=x onerror="window.broken=1">`, `<!--<b>&amp;'{{.}}`
		b := open(t, ctx, pingPong(Options{Keep: MaxSteps}, 1, a, z, s), testRun(a+z, z))
		b.do(chromedp.KeyEvent(kb.ArrowRight + kb.ArrowRight))
		b.expect(panels, a+"|WAIT("+s+")|()|"+s+"|-1|("+a+")|"+z+" 2")
		b.expect(`[window.broken, document.querySelectorAll("img, b").length, document.scripts.length]`, ",0,2")
		b.expect(`document.querySelector("h1").textContent`, a+z)
	})

	t.Run("no events", func(t *testing.T) {
		b := open(t, ctx, NewRecorder(Options{Keep: MaxSteps}), testRun("p.go", ""))
		b.expect(`$("effect").textContent`, "The run ended before the kernel recorded anything.")
	})
}
