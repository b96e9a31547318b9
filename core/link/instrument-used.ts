/** What is known of an instrument that has answered. */
export interface InstrumentUsed {
  readonly name: string;
  readonly protocol: string;
  readonly link: string;
  readonly simulated: boolean;
  /** Its reply to the identity query. */
  readonly identity: string;
  readonly serialNumber?: string;
}
