import { render } from 'preact';
import 'uplot/dist/uPlot.min.css';
import { App } from './shell/app.tsx';
import './styles/tokens.css';
import './styles/base.css';
import './styles/controls.css';
import './styles/issue-list.css';
import './styles/issue.css';
import './styles/tree.css';
import './styles/trace.css';
import { guardRenderedText } from './text/visible.ts';

guardRenderedText();
render(<App />, document.getElementById('app')!);
