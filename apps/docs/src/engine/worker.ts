import { expose } from 'comlink';
import { PlaygroundEngine } from './engine.js';

expose(new PlaygroundEngine());
