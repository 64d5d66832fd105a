/** Hands on values in the order of their turns, whatever the order in which they finish. */
export class InOrder<T> {
  readonly #waiting = new Map<number, T>();
  readonly #take: (value: T) => void;
  #issued = 0;
  #next = 0;

  constructor(take: (value: T) => void) {
    this.#take = take;
  }

  /** Reserves the next turn, and returns the function that fills it. */
  reserve(): (value: T) => void {
    const turn = this.#issued++;
    return (value) => {
      this.#waiting.set(turn, value);
      while (this.#waiting.has(this.#next)) this.#pass();
    };
  }

  /** Gives up on the turns that were never filled, and hands on the rest. */
  flush(): void {
    while (this.#next < this.#issued) this.#pass();
  }

  #pass(): void {
    const turn = this.#next++;
    if (this.#waiting.has(turn)) this.#take(this.#waiting.get(turn)!);
    this.#waiting.delete(turn);
  }
}
