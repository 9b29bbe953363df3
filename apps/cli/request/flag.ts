export interface Flag {
  usage: string;
  help: string;
  /** Where it goes in the configuration file's terms. */
  setting?: string;
  /** It may be given more than once. */
  repeats?: true;
  /** Its value is a list, with commas or spaces. */
  lists?: true;
}
