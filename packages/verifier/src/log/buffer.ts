const DEFAULT_SIZE = 64 << 20;
/** Loose pieces are joined once there are this many, so that a long log is a few flat strings. */
const PIECES_PER_BLOCK = 2048;

/** The text of a log that can be rewound, and that keeps its end (or its start) when it outgrows its size. */
export class LogBuffer {
  /** The length of all that was written and not rewound, whether or not it was kept. */
  end = 0;
  private readonly size: number;
  private pieces: string[] = [];
  private blocks = 0;
  private keptFrom = 0;
  private keptTo = 0;
  /** Text before this has been overwritten by rotation. */
  private start = 0;
  private longest = 0;

  constructor(
    private readonly limit: number | undefined,
    private readonly fixed: boolean,
  ) {
    this.size = limit ?? DEFAULT_SIZE;
  }

  /** Whether the text, with its terminator, was ever longer than the size that was asked for. */
  get overflowed(): boolean {
    return this.limit !== undefined && this.longest >= this.limit;
  }

  write(text: string): void {
    this.end += text.length;
    if (this.end > this.longest) this.longest = this.end;
    if (this.fixed && this.keptTo >= this.size) return;
    this.pieces.push(text);
    this.keptTo = this.end;
    if (!this.fixed && this.end - this.start >= this.size) this.start = this.end + 1 - this.size;
    if (this.pieces.length - this.blocks >= PIECES_PER_BLOCK) this.compact();
  }

  rewind(position: number): void {
    if (position >= this.end) return;
    this.end = position;
    this.start = Math.min(this.start, position);
    while (this.keptTo > position) {
      const piece = this.pieces.pop();
      if (piece === undefined) {
        this.keptFrom = this.keptTo = position;
        break;
      }
      this.keptTo -= piece.length;
      if (this.keptTo < position) {
        this.pieces.push(piece.slice(0, position - this.keptTo));
        this.keptTo = position;
      }
    }
    this.blocks = Math.min(this.blocks, this.pieces.length);
  }

  toString(): string {
    const kept = this.pieces.join('');
    return this.fixed ? kept.slice(0, this.size - 1) : kept.slice(this.start - this.keptFrom);
  }

  private compact(): void {
    this.pieces.push(this.pieces.splice(this.blocks).join(''));
    while (this.pieces.length > 1 && this.keptFrom + this.pieces[0].length <= this.start) {
      this.keptFrom += this.pieces[0].length;
      this.pieces = this.pieces.slice(1);
    }
    this.blocks = this.pieces.length;
  }
}
