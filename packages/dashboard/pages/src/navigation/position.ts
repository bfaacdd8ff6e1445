// Keeps the reader's place: the scroll and the focus, on going back and when a control goes away.

/** Where the reader was in a view. */
export interface Position {
  scroll: number;
  /** The control that had the focus: which of the view's it was, and where it led. */
  focus?: { index: number; href: string | null };
}

const controlsIn = (area: Element): HTMLElement[] =>
  [...area.querySelectorAll<HTMLElement>('a[href], button, summary, input, select, textarea')].filter(
    (control) => control.offsetParent,
  );
const main = (): HTMLElement => document.querySelector('main')!;
const focus = (control: HTMLElement | undefined): void => control?.focus({ preventScroll: true });

/** Whether a part of the view is still waiting for its data. */
export const isLoading = (): boolean => !!document.querySelector('[aria-busy=true]');

/** Where the reader is. */
export function notePosition(): Position {
  const active = document.activeElement as HTMLElement;
  const index = controlsIn(main()).indexOf(active);
  return { scroll: scrollY, focus: index < 0 ? undefined : { index, href: active.getAttribute('href') } };
}

let restoring = 0;

/** Goes to the top of a new view, and to a position in it once it has loaded. Without one, the reader stays put. */
export function restorePosition(position: Position | undefined): void {
  cancelAnimationFrame(restoring);
  if (!position) return;
  const { scroll, focus: had } = position;
  function restore(): void {
    if (isLoading()) {
      restoring = requestAnimationFrame(restore);
      return;
    }
    scrollTo(0, scroll);
    const controls = controlsIn(main());
    if (had) focus(controls.find((each) => had.href && each.getAttribute('href') === had.href) ?? controls[had.index]);
  }
  scrollTo(0, 0);
  focus(main());
  if (scroll > 0 || had) restoring = requestAnimationFrame(restore);
}

/** When the control that has the focus goes away, the one that takes its place gets it, and not the page's top. */
export function keepFocus(): void {
  let focused: HTMLElement | undefined;
  let around: { area: Element; index: number }[] = [];
  addEventListener('focusin', ({ target }) => {
    focused = target as HTMLElement;
    around = [];
    for (let area = focused.parentElement; area?.closest('main'); area = area.parentElement) {
      around.push({ area, index: controlsIn(area).indexOf(focused) });
    }
  });
  new MutationObserver(() => {
    if (!focused || focused.isConnected || document.activeElement !== document.body) return;
    const nearest = around.find(({ area }) => area.isConnected && controlsIn(area).length > 0);
    const controls = nearest ? controlsIn(nearest.area) : [];
    focus(controls[nearest?.index ?? 0] ?? controls.at(-1));
  }).observe(document.body, { childList: true, subtree: true });
}
