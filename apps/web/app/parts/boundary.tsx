import { Component, type ReactNode } from 'react';
import { Failure } from './states.js';

interface Props {
  /** A failure is forgotten when this changes. */
  place: string;
  children: ReactNode;
}

interface State {
  place: string;
  error?: Error | undefined;
}

/** A page that cannot be drawn says so, and leaves the rest of the app working. */
export class Boundary extends Component<Props, State> {
  override state: State = { place: this.props.place };

  static getDerivedStateFromError(error: Error): Partial<State> {
    return { error };
  }

  static getDerivedStateFromProps({ place }: Props, state: State): State {
    return place === state.place ? state : { place, error: undefined };
  }

  override render(): ReactNode {
    const { error } = this.state;
    if (!error) return this.props.children;
    return <Failure title="This page could not be drawn" message={error.message} retry={() => location.reload()} />;
  }
}
