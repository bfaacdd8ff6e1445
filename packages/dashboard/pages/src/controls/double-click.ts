/** Drops the second click of a double click if the first has moved its control away from under the pointer. */
export function guardDoubleClicks(): void {
  let first: Element | null = null;
  function guard(event: MouseEvent): void {
    const control = (event.target as Element).closest('a, button, summary, input');
    if (event.detail <= 1) first = control;
    else if (first && control !== first) {
      event.preventDefault();
      event.stopPropagation();
    }
  }
  // Pressing the button would move the focus, and releasing it would act.
  for (const type of ['mousedown', 'click'] as const) addEventListener(type, guard, true);
}
